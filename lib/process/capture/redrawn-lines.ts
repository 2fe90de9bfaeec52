/**
 * A line with more carriage returns than this is treated as redrawn, like a progress bar. A few
 * stray ones may just have come from a CRLF file.
 */
const MOST_STRAY = 2;

/**
 * Removes the text that carriage returns have overwritten in a line, such as the earlier states of
 * a progress bar. If a stray carriage return only partly overwrites some text, that text may be the
 * error message, so it is returned as a line of its own.
 */
export function withoutOverwritten(line: string): string[] {
  const states = line.split(/\r+/).filter((state) => state.trim() !== '');
  if (states.length === 0) return [line.replaceAll('\r', '')];
  if (line.startsWith('\r') || states.length > MOST_STRAY + 1) return states.slice(-1);
  const isUncovered = (state: string, index: number): boolean =>
    states.slice(index + 1).every((later) => later.length < state.length);
  return states.filter(isUncovered);
}
