import type { Stats } from 'node:fs';
import { Alarm } from '../core/alarm.js';
import { type CancellablePromise, ignore } from '../core/cancellable-promise.js';
import { checkDuration } from '../core/checks.js';
import type { CompletionSource } from '../core/completion-source.js';
import { blankSource, guard, startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { statIfPresent } from './disk/disk.js';
import { describePaths, type PathLike, readTarget } from './selection/paths.js';
import { Selection } from './selection/selection.js';
import { FILE_VOCABULARY } from './selection/vocabulary.js';
import { type PollOptions, readScanSettings } from './selection/watch-options.js';
import { WatchEngine } from './snapshot/watch-engine.js';
import { watchExistence, watchMatches } from './snapshot/watch-existence.js';

/** The options of `waitForFile`. */
export interface FileOptions extends PollOptions {
  /** Milliseconds for which it must be seen not to change; a folder, with its contents. Default: 0. */
  stableFor?: number | undefined;
}

/** What `waitForFile` gives. */
export interface FoundFile extends Stats {
  /** Absolute, and not enumerable. */
  readonly path: string;
}

type Source = CompletionSource<FoundFile>;

const found = (stats: Stats, path: string): FoundFile =>
  Object.defineProperty(stats, 'path', {
    value: path,
    configurable: true,
    writable: true,
  }) as FoundFile;

/** A file's own times come from another clock, so only watching can show that it is stable. */
function awaitStable(source: Source, path: string, poll: number | undefined, ms: number): void {
  const alarm = new Alarm();
  let changed = false;
  const confirm = guard(source, () => {
    const stats = statIfPresent(path);
    changed = false;
    // After the stat, so that a change which the stat shows cannot have gone unnoticed.
    engine.compareAll();
    if (stats && !changed) source.resolve(found(stats, path));
  });
  const onChange = (): void => {
    changed = true;
    alarm.setAfterIo(ms, confirm);
  };
  source.defer(alarm.clear);
  const engine = new WatchEngine(source, [new Selection(path)], readScanSettings({ poll }), {
    onChange,
  });
  onChange();
}

function awaitPath(source: Source, path: string, { poll, stableFor = 0 }: FileOptions): void {
  if (stableFor > 0) return awaitStable(source, path, poll, stableFor);
  watchExistence(source, path, { poll }, () => {
    const stats = statIfPresent(path);
    if (stats) source.resolve(found(stats, path));
  });
}

/** Each match gets a wait of its own, for as long as it is one. The first to end decides. */
function awaitMatch(source: Source, folder: string, glob: string, options: FileOptions): void {
  const candidates = new Map<string, Source>();
  const drop = (candidate: Source, path: string): unknown =>
    candidates.delete(path) && candidate.cancel();
  const enter = (path: string): void => {
    const candidate = blankSource<FoundFile>();
    candidates.set(path, candidate);
    candidate.promise.catch(ignore);
    candidate.defer(() => {
      const { outcome, state } = candidate;
      if (outcome?.status === 'fulfilled') source.resolve(outcome.value);
      else if (state === 'rejected') source.reject(outcome?.reason);
    });
    guard(candidate, awaitPath)(candidate, path, options);
  };
  source.defer(() => candidates.forEach(drop));
  watchMatches(source, folder, glob, options, (matches) => {
    for (const [path, candidate] of candidates) if (!matches.has(path)) drop(candidate, path);
    const fresh = [...matches].filter((path) => !candidates.has(path));
    for (const path of fresh.sort()) if (source.state === 'pending') enter(path);
  });
}

/**
 * Gives the `Stats` of a path, or of the first match of a glob, once it exists and has not changed for
 * `stableFor` ms. Any failure to stat it, other than its absence, rejects.
 *
 * @example
 * const { path, size } = await waitForFile('downloads/*.pdf', { stableFor: 500, timeout: 60_000 });
 */
export function waitForFile<P extends string>(
  // A path that is written out, and is no glob, is known to the caller: its type stays plain `Stats`.
  path: P & (string extends P ? never : P extends `${string}*${string}` ? never : unknown),
  options?: FileOptions,
): CancellablePromise<Stats>;
export function waitForFile(path: PathLike, options?: FileOptions): CancellablePromise<FoundFile>;
export function waitForFile(
  path: PathLike,
  options: FileOptions = NO_OPTIONS,
): CancellablePromise<FoundFile> {
  const label = (): string =>
    `${describePaths(path)} to exist${options.stableFor ? ' and be stable' : ''}`;
  return startWait<FoundFile>(label, options, (source) => {
    const { stableFor = 0 } = options;
    warnOfStrayOptions('waitForFile', options, FILE_VOCABULARY);
    const target = readTarget(path);
    checkDuration('options.stableFor', stableFor);
    if (target.glob === undefined) awaitPath(source, target.path, options);
    else awaitMatch(source, target.path, target.glob, options);
  });
}
