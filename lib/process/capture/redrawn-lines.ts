/** A line with more carriage returns than this is treated as a progress bar. */
const MOST_STRAY = 2;

/**
 * Removes the text in a line that carriage returns have overwritten, such as the earlier states of
 * a progress bar. Text that is only partly overwritten may be an error message, so it is kept as a
 * separate line.
 */
export function withoutOverwritten(line: string): string[] {
  const states = line.split(/\r+/).filter((state) => state.trim() !== '');
  if (states.length === 0) return [line.replaceAll('\r', '')];
  if (line.startsWith('\r') || states.length > MOST_STRAY + 1) return states.slice(-1);
  const isUncovered = (state: string, index: number): boolean =>
    states.slice(index + 1).every((later) => later.length < state.length);
  return states.filter(isUncovered);
}
