import type { StdioOptions } from 'node:child_process';
import type { Readable } from 'node:stream';
import { hasMethod, invalidValue } from '../../core/checks.js';
import { Capture } from '../output/capture.js';

type Entry = Extract<StdioOptions, unknown[]>[number];

const NAMES = ['stdin', 'stdout', 'stderr'] as const;
const MODES: unknown[] = ['pipe', 'overlapped', 'ignore', 'inherit', 'ipc'];

/** Where a child's streams lead. */
export interface Stdio {
  /** For `spawn`. */
  entries: Entry[];
  /** The streams that are kept and also shown on the script's own. */
  shown: ('stdout' | 'stderr')[];
  /** The output of another run that was given as stdin. */
  borrowed: Readable | undefined;
}

/** Whether an entry gives this process a pipe. */
export const isPipe = (entry: unknown): boolean => entry === 'pipe' || entry === 'overlapped';

function isShownAndKept(entry: unknown): boolean {
  return (
    Array.isArray(entry) &&
    entry.length === 2 &&
    entry.includes('pipe') &&
    entry.includes('inherit')
  );
}

function checkEntry(name: string, entry: unknown, isOutput: boolean): void {
  const isDescriptor = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0;
  const isStream = hasMethod(entry, 'on') || isDescriptor((entry as { fd?: unknown }).fd);
  if (MODES.includes(entry) || isDescriptor(entry) || isStream) return;
  if (isOutput && isShownAndKept(entry)) return;
  const both = isOutput ? "['pipe', 'inherit'], " : '';
  throw invalidValue(name, `'pipe', 'ignore', 'inherit', ${both}a descriptor or a stream`, entry);
}

/** Checks `stdio` and the options that override one entry of it. */
export function readStdio(
  options: Partial<Record<'stdio' | (typeof NAMES)[number], unknown>>,
  hasInput: boolean,
): Stdio {
  const { stdio } = options;
  const isSet = (value: unknown): boolean => value !== undefined && value !== null;
  if (isSet(stdio) && !Array.isArray(stdio) && !MODES.includes(stdio)) {
    throw invalidValue('options.stdio', "'pipe', 'ignore', 'inherit' or an array", stdio);
  }
  const first = hasInput ? 'pipe' : (stdio ?? 'ignore');
  const entries: unknown[] = Array.isArray(stdio) ? [...stdio] : [first, stdio, stdio];
  for (const [index, name] of NAMES.entries()) {
    if (isSet(options[name])) checkEntry(`options.${name}`, options[name], index > 0);
    entries[index] = options[name] ?? entries[index] ?? 'pipe';
  }
  if (hasInput && !isPipe(entries[0])) {
    const name = isSet(options.stdin) ? 'options.stdin' : 'options.stdio[0]';
    throw invalidValue(name, "'pipe' when there is an input", entries[0]);
  }
  const shown = NAMES.filter((_, index) => isShownAndKept(entries[index])).filter(
    (name) => name !== 'stdin',
  );
  for (const name of shown) entries[NAMES.indexOf(name)] = 'pipe';
  // That run has been reading from the pipe, so the descriptor alone would lack the start.
  const borrowed = Capture.of(entries[0]) && (entries[0] as Readable);
  if (borrowed) entries[0] = 'pipe';
  return { entries: entries as Entry[], shown, borrowed };
}
