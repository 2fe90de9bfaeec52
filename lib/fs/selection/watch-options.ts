import {
  checkBoolean,
  checkCount,
  checkDuration,
  checkOneOf,
  invalidType,
  invalidValue,
  outOfRange,
} from '../../core/checks.js';
import type { WaitOptions } from '../../core/wait-options.js';
import { type GlobTest, readGlobs } from './globs.js';

/** The net change to one path. */
export interface FileChange {
  /** Absolute, and spelled through the path that was named, even where that is a symlink. */
  path: string;
  type: 'created' | 'modified' | 'deleted';
}

/** The options of every wait on the file system. */
export interface PollOptions extends WaitOptions {
  /** Use no kernel events, and compare every this many ms: for network and container mounts. */
  poll?: number | undefined;
}

/** The options of `waitForChange` and `watchChanges`. */
export interface ChangeOptions extends PollOptions {
  /** Enter subfolders. Default: `true`. */
  recursive?: boolean | undefined;
  /** Globs, relative to the watched folder, of the paths to report. Default: all. */
  include?: string | readonly string[] | undefined;
  /** Globs of the paths to leave out. An ignored folder is never entered. Default: none. */
  ignore?: string | readonly string[] | undefined;
  /** The kinds of change to report. Default: all. */
  types?: readonly FileChange['type'][] | undefined;
  /** Milliseconds of quiet that close a batch. Default: 25. */
  debounce?: number | undefined;
  /** The most ms from a batch's first change to its close; at least `debounce`. Default: 1000. */
  maxWait?: number | undefined;
  /** Fail with `ERR_WATCH_LIMIT` past this many files and folders. Default: 500,000. */
  maxEntries?: number | undefined;
}

/** What an engine looks at, and how. */
export interface ScanSettings {
  /** How many levels below a named path are listed. */
  depth: number;
  include: GlobTest | undefined;
  ignore: GlobTest | undefined;
  maxEntries: number;
  poll: number | undefined;
}

/** When a batch closes, and what it keeps. */
export interface BatchSettings {
  debounce: number;
  maxWait: number;
  types: readonly FileChange['type'][];
}

const TYPES = ['created', 'modified', 'deleted'] as const;

/** Checks the options that decide what is looked at, and fills in the defaults. */
export function readScanSettings(options: ChangeOptions): ScanSettings {
  const { recursive = true, include, ignore, maxEntries = 500_000, poll } = options;
  checkBoolean('options.recursive', recursive);
  checkCount('options.maxEntries', maxEntries, 1);
  if (poll !== undefined) checkDuration('options.poll', poll);
  if (poll === 0 || poll === Infinity) throw outOfRange('options.poll', '> 0 and finite', poll);
  if (Array.isArray(include) && include.length === 0) {
    throw invalidValue('options.include', 'at least one glob', include);
  }
  return {
    depth: recursive ? Infinity : 1,
    include: include === undefined ? undefined : readGlobs('options.include', include),
    ignore: ignore === undefined ? undefined : readGlobs('options.ignore', ignore),
    maxEntries,
    poll,
  };
}

/** Checks the options that shape batches, and fills in the defaults. */
export function readBatchSettings(options: ChangeOptions): BatchSettings {
  const { debounce = 25, maxWait = 1000, types = TYPES } = options;
  checkDuration('options.debounce', debounce);
  checkDuration('options.maxWait', maxWait);
  if (!Array.isArray(types)) throw invalidType('options.types', 'an array', types);
  if (types.length === 0) throw invalidValue('options.types', 'at least one type', types);
  for (const [index, type] of types.entries()) checkOneOf(`options.types[${index}]`, type, TYPES);
  return { debounce, maxWait: Math.max(maxWait, debounce), types: [...types] };
}
