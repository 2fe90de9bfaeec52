/**
 * Removes the credentials, query and fragment from text that may be a URL, even a malformed one.
 */
export function redact(text: string): string {
  const scheme = /^[a-z][a-z\d+.-]*:\/\//i.exec(text)?.[0] ?? '';
  const start = Math.max(scheme.length, text.lastIndexOf('@') + 1);
  // Keep the scheme, and the text from after the last `@` up to the first `?` or `#`. In
  // `http://me:a?b@host`, the `?` could belong to the password or start the query. The slice is
  // empty for such a URL, so only the scheme is returned.
  return scheme + text.slice(start, text.search(/[?#]|$/));
}
