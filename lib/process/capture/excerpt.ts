import { foldProperties } from './error-properties.js';
import { stripEscapes } from './escapes.js';
import { withoutOverwritten } from './redrawn-lines.js';
import { foldFrames, KEPT_FRAMES, LONGEST_FRAME } from './stack-frames.js';

/**
 * Returns the last `size` bytes or characters of a stream, as text. `isAll` is true if that text is
 * the stream's whole output.
 */
export type ReadEnd = (size: number) => { text: string; isAll: boolean };

/** The most lines and bytes of one stream that an error message shows. */
export interface Limits {
  lines: number;
  bytes: number;
}

/** Returns a `ReadEnd` function for a string. */
export const endOfText =
  (text: string): ReadEnd =>
  (size) => ({ text: text.slice(-size), isAll: size >= text.length });

/** Returns a `ReadEnd` function for a source of bytes. */
export const endOfBytes =
  (tail: (size: number) => Buffer): ReadEnd =>
  (size) => {
    const bytes = tail(size);
    return { text: bytes.toString(), isAll: bytes.length < size };
  };

/**
 * How many bytes from the end of the output to search for the start of a property list. Node prints
 * such a list, in braces, after an error's stack. The search reads in growing steps, so it may go
 * past this size.
 */
const LONGEST_LIST = 100_000;
/** The most bytes of output to examine for an excerpt. */
const LONGEST_READ = 4 * 1024 * 1024;
const INDENT = '  ';
const indented = (lines: string[]): string => INDENT + lines.join(`\n${INDENT}`);

function fits(lines: string[], limits: Limits): boolean {
  return lines.length <= limits.lines && Buffer.byteLength(indented(lines)) <= limits.bytes;
}

/**
 * Returns the last lines of a stream, within `limits`. Long stack traces and property lists are
 * shortened first, to make room for earlier lines.
 */
function lastLines(read: ReadEnd, limits: Limits): string[] {
  // Read more lines than we need, because the text that we read may start in the middle of a line
  // or a stack trace.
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

/**
 * Formats the end of one stream under a heading, to append to an error message. Returns `''` if the
 * stream is blank.
 */
export function section(name: string, read: ReadEnd, limits: Limits): string {
  const text = lastLines(read, limits).join(`\n${INDENT}`);
  if (text === '') return '';
  // Copy the text through a Buffer. A plain slice would keep the whole output in memory.
  const bytes = Buffer.from(text.slice(-limits.bytes));
  const shown = bytes.subarray(INDENT.length - limits.bytes).toString();
  const wasCut = shown.length < text.length;
  return `\nEnd of ${name}:\n${INDENT}${wasCut ? shown.replace(/^[\ufffd\s]+/, '') : shown}`;
}

/**
 * Returns how much of a stream an error message shows. If stderr has output, stdout gets fewer
 * lines, since it then seldom explains the failure.
 */
export function messageLimits(name: string, hasStderr: boolean): Limits {
  return { lines: name === 'stdout' && hasStderr ? 10 : 20, bytes: 4096 };
}

/** Formats the end of each stream for an error message, and returns one section per stream. */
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
