/**
 * Removes the credentials, query and fragment from text that may be a URL, even a malformed one.
 */
export function redact(text: string): string {
  const scheme = /^[a-z][a-z\d+.-]*:\/\//i.exec(text)?.[0] ?? '';
  const start = Math.max(scheme.length, text.lastIndexOf('@') + 1);
  // If a `?` comes before the last `@`, we cannot tell where the password ends. The slice is then
  // empty, and only the scheme is returned.
  return scheme + text.slice(start, text.search(/[?#]|$/));
}
