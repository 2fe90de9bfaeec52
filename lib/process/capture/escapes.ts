// This file removes terminal escape sequences with its own RegExp. Node's
// `stripVTControlCharacters` misses some sequences, and which ones varies by version.
/* oxlint-disable no-control-regex */

/**
 * Matches any terminal escape sequence, even an incomplete one. A match stops at the end of a line,
 * so that a stray byte cannot hide later output.
 */
const SEQUENCE = new RegExp(
  [
    // A control string with its terminator, such as one that sets the window title.
    /(?:\x1b\]|\x9d)[^\x07\x1b\x9c\x9d\n]*(?:\x07|\x1b\\|\x9c)/,
    /(?:\x1b[PX^_]|[\x90\x98\x9e\x9f])(?:[^\x1b\x90\x98\x9c\x9e\x9f\n]|\x1b[^\\PX^_\n])*(?:\x1b\\|\x9c)/,
    // A control string, such as a window title, that has no terminator. We match it only if it
    // starts with ESC. The other form starts with a single character such as `\x9d`, which is more
    // likely to be text in another encoding.
    /\x1b[\]PX^_][^\x1b\n]*/,
    // The next three patterns match a control sequence such as a colour, any other escape sequence,
    // and a single 8-bit control character.
    /(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?/,
    /\x1b[ -/]*[0-~]?/,
    /[\x80-\x9f]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Text without its colours and other escape sequences. */
export function stripEscapes(text: string): string {
  // Most output has no escape sequences, and testing for their first character is far quicker.
  return /[\x1b\x80-\x9f]/.test(text) ? text.replace(SEQUENCE, '') : text;
}

/**
 * Returns the escape sequence at the end of a text, or `''` if there is none. The sequence may
 * continue in the next chunk.
 */
export function lastEscape(text: string): string {
  const last = [...text.matchAll(SEQUENCE)].at(-1);
  return last && last.index + last[0].length === text.length ? last[0] : '';
}
