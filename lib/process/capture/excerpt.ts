import { foldProperties } from './error-properties.js';
import { stripEscapes } from './escapes.js';
import { withoutOverwritten } from './redrawn-lines.js';
import { foldFrames, KEPT_FRAMES, LONGEST_FRAME } from './stack-frames.js';

/** Returns the last `size` bytes or characters of a stream, as text; `isAll` if it has no more. */
export type ReadEnd = (size: number) => { text: string; isAll: boolean };

/** The most that is shown of one stream. */
export interface Limits {
  lines: number;
  bytes: number;
}

/** Reads the end of a text. */
export const endOfText =
  (text: string): ReadEnd =>
  (size) => ({ text: text.slice(-size), isAll: size >= text.length });

/** Reads the end of some bytes. */
export const endOfBytes =
  (tail: (size: number) => Buffer): ReadEnd =>
  (size) => {
    const bytes = tail(size);
    return { text: bytes.toString(), isAll: bytes.length < size };
  };

/** How far back the start of an error's properties is looked for, at least. */
const LONGEST_LIST = 100_000;
/** How far back an excerpt reaches at most, however much folding would make room for. */
const LONGEST_READ = 4 * 1024 * 1024;
const INDENT = '  ';
const indented = (lines: string[]): string => INDENT + lines.join(`\n${INDENT}`);

function fits(lines: string[], limits: Limits): boolean {
  return lines.length <= limits.lines && Buffer.byteLength(indented(lines)) <= limits.bytes;
}

/** The last lines, folded if they are too many. It reads further back only while folding may make room. */
function lastLines(read: ReadEnd, limits: Limits): string[] {
  // What has been read may start inside a line, and inside a run of frames. That part must not be shown.
  const spare = KEPT_FRAMES + 2;
  const enough = { lines: limits.lines + spare, bytes: limits.bytes + spare * LONGEST_FRAME };
  for (let size = 2 * enough.bytes; ; size = Math.min(8 * size, LONGEST_READ)) {
    const { text, isAll } = read(size);
    const lines = stripEscapes(text).trimEnd().split('\n').flatMap(withoutOverwritten);
    const isLastRead = isAll || size === LONGEST_READ;
    if (isLastRead && !isAll && lines.length > 1) lines.shift();
    if (isAll && fits(lines, limits)) return lines;
    const folded = foldProperties(foldFrames(lines), limits.lines, (part) => fits(part, limits));
    const last = folded.slice(-limits.lines);
    const mayEndList = size < LONGEST_LIST && last.includes('}');
    if (isLastRead || !(mayEndList || fits(folded, enough))) return last;
  }
}

/** The end of one stream under a heading, to append to a message; nothing if the stream is blank. */
export function section(name: string, read: ReadEnd, limits: Limits): string {
  const text = lastLines(read, limits).join(`\n${INDENT}`);
  if (text === '') return '';
  // The bytes are also a copy. A slice of a string would keep all of it alive for as long as the error.
  const bytes = Buffer.from(text.slice(-limits.bytes));
  const shown = bytes.subarray(INDENT.length - limits.bytes).toString();
  const wasCut = shown.length < text.length;
  return `\nEnd of ${name}:\n${INDENT}${wasCut ? shown.replace(/^[\ufffd\s]+/, '') : shown}`;
}

/** The limits of a message. Beside stderr, stdout is seldom the cause. */
export function messageLimits(name: string, hasStderr: boolean): Limits {
  return { lines: name === 'stdout' && hasStderr ? 10 : 20, bytes: 4096 };
}

/** The section of each stream, as a message has it. */
export function sectionsOf(streams: Map<string, ReadEnd>): string[] {
  const stderr = section(
    'stderr',
    streams.get('stderr') ?? endOfText(''),
    messageLimits('stderr', true),
  );
  return [...streams].map(([name, read]) =>
    name === 'stderr' ? stderr : section(name, read, messageLimits(name, stderr !== '')),
  );
}
