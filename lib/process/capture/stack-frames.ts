/** A line longer than this is never treated as a stack frame. */
export const LONGEST_FRAME = 1000;
/** How many frames are kept when a series of stack frames is collapsed. */
export const KEPT_FRAMES = 2;

const SHAPES = [
  // The frames of V8, such as `main (file:1:2)`, `Array.map (<anonymous>)` and `file:1:2`. A time
  // such as `12:30:45` must not match.
  /.*[^\d\s:(]\d*:\d+(?::\d+)?\)/,
  /.*\((?:<anonymous>|native|index \d+)\)/,
  /(?:async )?(?:\S*|(?:[A-Z]:)?[\\/].*)[^\d\s:]\d*:\d+:\d+/,
  // Java and .NET: `Shop.main(Shop.java:1)`, and `Shop.Main(String name) in Shop.cs:line 1`.
  /[\w$/@]+\.[^\s(]*\([^)]*\)(?: in .*:line \d+| ~?\[.*\])?/,
];
/**
 * Matches a stack frame. The last frame of an error may end in ` {`, where Node starts to list the
 * error's properties.
 */
const FRAME = new RegExp(`^\\s*at (?:${SHAPES.map(({ source }) => source).join('|')})(?: \\{|,)?$`);
/** Matches a stack frame that is in a package or in the runtime, and not in the user's code. */
const NOT_THE_USERS =
  /[( ]node:|node_modules|at (?:javax?|jdk|sun|org\.junit|System)\.[^ (]*\(|\((?:<anonymous>|native|index \d+)\)/;

function foldRun(frames: string[]): string[] {
  const kept = frames.filter((frame) => !NOT_THE_USERS.test(frame)).slice(0, KEPT_FRAMES);
  const count = frames.length - kept.length;
  if (count < 2) return frames;
  const last = frames.at(-1) as string;
  const indent = last.slice(0, last.indexOf('at '));
  const opening = last.endsWith(' {') ? ' {' : '';
  return [...kept, `${indent}... ${count} ${kept.length > 0 ? 'more ' : ''}stack frames${opening}`];
}

/**
 * Shortens each stack trace to the first few frames of the user's code, plus a line that says how
 * many were left out.
 */
export function foldFrames(lines: string[]): string[] {
  const folded: string[] = [];
  let frames: string[] = [];
  for (const line of lines) {
    if (line.length <= LONGEST_FRAME && FRAME.test(line)) {
      frames.push(line);
    } else {
      folded.push(...foldRun(frames), line);
      frames = [];
    }
  }
  return [...folded, ...foldRun(frames)];
}
