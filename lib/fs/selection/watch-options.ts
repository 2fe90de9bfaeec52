import type { Stats } from 'node:fs';
import {
  checkBoolean,
  checkCount,
  checkDuration,
  checkOneOf,
  invalidType,
  invalidValue,
  outOfRange,
} from '../../core/arguments/checks.js';
import type { WaitOptions } from '../../core/wait-options.js';
import type { PathPattern } from './patterns.js';

/** The net change to one path. */
export interface FileChange {
  /** The absolute path. Symlinks in the path that you gave are not resolved. */
  path: string;
  /** The net effect of all changes to the path since the last batch. */
  type: 'created' | 'modified' | 'deleted';
  /** Present only with the `stats` option, and never for `deleted`. */
  stats?: Stats;
}

/** The options of every wait on the file system. */
export interface PollOptions extends WaitOptions {
  /**
   * Poll at this interval in ms instead of using kernel events: for network and container mounts.
   */
  poll?: number | undefined;
}

/** The options of `waitForChange` and `watchChanges`. */
export interface ChangeOptions extends PollOptions {
  /** Enter subfolders. Default: `true`. */
  recursive?: boolean | undefined;
  /** The paths to report. Globs are relative to the watched folder. Default: all. */
  include?: PathPattern | readonly PathPattern[] | undefined;
  /**
   * The paths to leave out. An ignored folder is not read, unless a pattern that starts with `!`
   * includes something inside it again. Default: none.
   */
  ignore?: PathPattern | readonly PathPattern[] | undefined;
  /** Also leave out `.git`, and whatever `.gitignore` files ignore. Default: `false`. */
  gitignore?: boolean | undefined;
  /** Follow symlinks inside a tree, and report paths through them. Default: `false`. */
  followSymlinks?: boolean | undefined;
  /** Report what is already there as `created`, in the first batch. Default: `false`. */
  initial?: boolean | undefined;
  /** Add `stats` to each change except `deleted`. Default: `false`. */
  stats?: boolean | undefined;
  /** The kinds of change to report. Default: all. */
  types?: readonly FileChange['type'][] | undefined;
  /** Report a change only after the path has stayed unchanged for this many ms. Default: 0. */
  stableFor?: number | undefined;
  /** A batch closes after this many ms without a change. Default: 25, or 75 on macOS. */
  debounce?: number | undefined;
  /**
   * Deliver a batch at most this many ms after its first change. Default: five times `debounce`,
   * and at least 1000.
   */
  maxWait?: number | undefined;
  /** Fail with `ERR_WATCH_LIMIT` past this many files and folders. Default: 500,000. */
  maxEntries?: number | undefined;
}

/** How an engine scans its paths. */
export interface ScanSettings {
  /** How many levels of folders to scan below the watched path. */
  depth: number;
  gitignore: boolean;
  /** With `'named'`, a symlink is followed only if a glob segment other than `**` matches it. */
  followSymlinks: boolean | 'named';
  initial: boolean;
  maxEntries: number;
  poll: number | undefined;
  /**
   * The `debounce` option, in ms. It is `Infinity` for a wait that does not report batches of
   * changes, and so has no such option.
   */
  debounce: number;
}

/** The settings that decide when a batch is delivered, and which changes it has. */
export interface BatchSettings {
  debounce: number;
  maxWait: number;
  stableFor: number;
  stats: boolean;
  types: readonly FileChange['type'][];
}

/** macOS sends its events 50 ms apart, so a shorter debounce would split one edit into batches. */
const defaultDebounce = (): number => (process.platform === 'darwin' ? 75 : 25);

const TYPES = ['created', 'modified', 'deleted'] as const;

/** Checks the options that decide how paths are scanned, and fills in the defaults. */
export function readScanSettings(options: ChangeOptions): ScanSettings {
  const { recursive = true, gitignore = false, followSymlinks = false, initial = false } = options;
  const { maxEntries = 500_000, poll } = options;
  checkBoolean('options.recursive', recursive);
  checkBoolean('options.gitignore', gitignore);
  checkBoolean('options.followSymlinks', followSymlinks);
  checkBoolean('options.initial', initial);
  checkCount('options.maxEntries', maxEntries, 1);
  if (poll !== undefined) checkDuration('options.poll', poll);
  if (poll === 0 || poll === Infinity) throw outOfRange('options.poll', '> 0 and finite', poll);
  const depth = recursive ? Infinity : 1;
  return { depth, gitignore, followSymlinks, initial, maxEntries, poll, debounce: Infinity };
}

/** Checks the options that shape batches, and fills in the defaults. */
export function readBatchSettings(options: ChangeOptions): BatchSettings {
  const { stableFor = 0, stats = false, types = TYPES } = options;
  if (options.maxWait !== undefined) checkDuration('options.maxWait', options.maxWait);
  // If only one of `debounce` and `maxWait` is given, the other's default is adjusted to fit it.
  const { debounce = Math.min(defaultDebounce(), options.maxWait ?? Infinity) } = options;
  checkDuration('options.debounce', debounce);
  const { maxWait = Math.max(5 * debounce, 1000) } = options;
  checkDuration('options.stableFor', stableFor);
  checkBoolean('options.stats', stats);
  if (!Array.isArray(types)) throw invalidType('options.types', 'an array', types);
  if (types.length === 0) throw invalidValue('options.types', 'at least one type', types);
  for (const [index, type] of types.entries()) checkOneOf(`options.types[${index}]`, type, TYPES);
  return { debounce, maxWait: Math.max(maxWait, debounce), stableFor, stats, types: [...types] };
}
