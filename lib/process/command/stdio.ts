import type { StdioOptions } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { checkString, invalidValue } from '../../core/arguments/checks.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { Capture } from '../capture/capture.js';
import type { Route } from '../forward/output-routes.js';

type Entry = Extract<StdioOptions, unknown[]>[number];

const NAMES = ['stdin', 'stdout', 'stderr'] as const;
const MODES: unknown[] = ['pipe', 'overlapped', 'ignore', 'inherit', 'ipc'];
/** The kinds of native handle that `spawn` can pass directly to a child. */
const HANDLES: unknown[] = ['Pipe', 'TTY', 'TCP', 'UDP'];

type StdioSettings = Partial<
  Record<'stdio' | 'input' | 'prefix' | (typeof NAMES)[number], unknown>
>;

/** A stream whose data is to be written to a child. */
export interface InputStream {
  index: number;
  /** The name of the option that the stream was passed in, for error messages. */
  name: string;
  stream: Readable;
}

/**
 * The parsed `stdio` of a run: what to pass to `spawn`, and which streams awaitkit must connect
 * itself.
 */
export interface Stdio {
  /** The `stdio` array to pass to `spawn`. */
  entries: Entry[];
  routes: Route[];
  inputStreams: InputStream[];
}

/** Whether an entry of `stdio` creates a pipe between this process and the child. */
export const isPipe = (entry: unknown): boolean => entry === 'pipe' || entry === 'overlapped';

const isSet = (value: unknown): boolean => value !== undefined && value !== null;
const isDescriptor = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0;

function isShownAndKept(entry: unknown): boolean {
  return (
    Array.isArray(entry) &&
    entry.length === 2 &&
    entry.includes('pipe') &&
    entry.includes('inherit')
  );
}

/**
 * The properties of a stream that decide whether the child can be given its file descriptor
 * directly.
 */
interface StreamState extends Partial<Record<'start' | 'end' | 'fd' | 'connecting', unknown>> {
  _handle?: object;
  readableLength?: number;
  writableLength?: number;
}

/** Whether an entry is a stream that the child cannot be given as a descriptor. */
function needsPipe(entry: unknown): boolean {
  if (!hasMethod(entry, 'on')) return false;
  const { fd, _handle, connecting, start, end, readableLength, writableLength } =
    entry as StreamState;
  if (fd === 0 || fd === 1 || fd === 2) return false;
  // Passing only the descriptor would lose any data that the stream has buffered, and would ignore
  // a file stream's `start` and `end`. So use a pipe in those cases.
  if (Capture.of(entry) || readableLength || writableLength || connecting) return true;
  if (Number.isFinite(start) || Number.isFinite(end)) return true;
  return !isDescriptor(fd) && !HANDLES.includes(_handle?.constructor?.name);
}

function checkEntry(name: string, entry: unknown, isOutput: boolean): void {
  const isStream = hasMethod(entry, 'on') || isDescriptor((entry as { fd?: unknown }).fd);
  if (MODES.includes(entry) || isDescriptor(entry) || isStream) return;
  if (isOutput && isShownAndKept(entry)) return;
  const both = isOutput ? "['pipe', 'inherit'], " : '';
  throw invalidValue(
    name,
    `'pipe', 'ignore', 'inherit', ${both}a descriptor or a Node stream${isOutput ? '' : ' (`input` takes others)'}`,
    entry,
  );
}

/** Records a stream that must be connected to the child through a pipe. */
function addStream(
  { routes, inputStreams }: Stdio,
  index: number,
  name: string,
  stream: unknown,
): void {
  const canRead = hasMethod(stream, 'read');
  const canWrite = hasMethod(stream, 'write');
  if (index > 2 && canRead && canWrite) {
    throw invalidValue(name, 'a stream that is only readable or only writable', stream);
  }
  if (index === 0 || (index > 2 && canRead)) {
    if (!canRead) throw invalidValue(name, 'a readable stream', stream);
    inputStreams.push({ index, name, stream: stream as Readable });
  } else if (!canWrite || (stream as Writable).writable === false) {
    throw invalidValue(name, 'a stream that can still be written to', stream);
  } else routes.push({ index, stream: stream as Writable });
}

function readEntries(options: StdioSettings): unknown[] {
  const { stdio, input } = options;
  if (isSet(stdio) && !Array.isArray(stdio) && !MODES.includes(stdio)) {
    throw invalidValue('options.stdio', "'pipe', 'ignore', 'inherit' or an array", stdio);
  }
  const first = input === undefined ? (stdio ?? 'ignore') : 'pipe';
  const entries: unknown[] = Array.isArray(stdio) ? [...stdio] : [first, stdio, stdio];
  for (const [index, name] of NAMES.entries()) {
    if (isSet(options[name])) checkEntry(`options.${name}`, options[name], index > 0);
    entries[index] = options[name] ?? entries[index] ?? 'pipe';
  }
  return entries;
}

/** Checks `stdio`, the options that override one entry of it, and `prefix`. */
export function readStdio(options: StdioSettings): Stdio {
  const { input, prefix } = options;
  if (prefix !== undefined) checkString('options.prefix', prefix);
  const entries = readEntries(options);
  const stdio: Stdio = { entries: entries as Entry[], routes: [], inputStreams: [] };
  for (const [index, entry] of entries.entries()) {
    const own = NAMES[index];
    const name = own && isSet(options[own]) ? `options.${own}` : `options.stdio[${index}]`;
    if (index === 0 && input !== undefined && !isPipe(entry)) {
      throw invalidValue(name, "'pipe' when there is an input", entry);
    }
    const isOwn = entry === 'inherit' || entry === index || Object(entry).fd === index;
    const isPrefixed = prefix !== undefined && (isPipe(entry) || isOwn);
    if ((index === 1 || index === 2) && (isPrefixed || isShownAndKept(entry))) {
      stdio.routes.push({ index, prefix });
    } else if (needsPipe(entry)) addStream(stdio, index, name, entry);
    else continue;
    if (!isPipe(entry)) entries[index] = 'pipe';
  }
  return stdio;
}
