import type { Stats } from 'node:fs';
import { checkDuration } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { statIfPresent } from './disk/disk.js';
import { retryingDeletes } from './disk/pending-delete.js';
import { WatchEngine } from './engine/watch-engine.js';
import { FirstStable } from './existence/first-stable.js';
import { matchFinder, watchExistence, watchMatches } from './existence/watch-existence.js';
import { FILE_OPTIONS } from './selection/known-options.js';
import { describePaths, type PathLike, readPath, type Target } from './selection/paths.js';
import { Selection } from './selection/selection.js';
import { type PollOptions, readScanSettings } from './selection/watch-options.js';

/** The options of `waitForFile`. */
export interface FileOptions extends PollOptions {
  /** Milliseconds for which the file, or a folder's contents, must stay unchanged. Default: 0. */
  stableFor?: number | undefined;
}

/** What `waitForFile` resolves with. */
export interface FoundFile extends Stats {
  /** The absolute path. This property is not enumerable. */
  readonly path: string;
}

type Source = CompletionSource<FoundFile>;

const found = (stats: Stats, path: string): FoundFile =>
  Object.defineProperty(stats, 'path', {
    value: path,
    configurable: true,
    writable: true,
  }) as FoundFile;

function resolveIfPresent(source: Source, path: string): boolean {
  const stats = statIfPresent(path);
  return stats !== undefined && source.resolve(found(stats, path));
}

function awaitMatch(source: Source, targets: Target[], options: FileOptions): void {
  const matches = new Set<string>();
  // Stat each match, because a broken symlink matches the glob but does not exist.
  const onScan = retryingDeletes(source, () => {
    for (const path of [...matches].sort()) {
      if (resolveIfPresent(source, path)) return;
    }
  });
  watchMatches(source, targets, options, {
    onChange(path, _, after) {
      if (after) matches.add(path);
      else matches.delete(path);
    },
    onScan,
  });
  onScan();
}

function awaitStable(source: Source, targets: Target[], { poll }: FileOptions, ms: number): void {
  const stable = new FirstStable(source, ms, (path, stats) => source.resolve(found(stats, path)));
  const [{ path, globs }] = targets as [Target];
  if (globs === undefined) {
    const onChange = (): void => stable.touch(path);
    onChange();
    return stable.start(
      new WatchEngine(source, [new Selection(path)], readScanSettings({ poll }), { onChange }),
    );
  }
  const matchesAt = matchFinder(targets);
  const engine = watchMatches(
    source,
    targets,
    { poll, withContents: true },
    {
      onChange(changed, _, after) {
        for (const match of matchesAt(changed, after === 'folder')) stable.touch(match);
      },
    },
  );
  stable.start(engine);
}

/**
 * Resolves with the `Stats` of a path, or of the first match of a glob, once it exists and has not
 * changed for `stableFor` ms. Any failure to stat it, other than its absence, rejects.
 *
 * @example
 * const { path, size } = await waitForFile('downloads/*.pdf', { stableFor: 500, timeout: 60_000 });
 */
export function waitForFile<P extends string>(
  // This overload is for a string literal that is not a glob. The result's type has no `path`,
  // since the caller already knows it.
  path: P &
    (string extends P
      ? never
      : P extends `${string}${'*' | '?' | '{' | '[' | '('}${string}`
        ? never
        : unknown),
  options?: FileOptions,
): CancellablePromise<Stats>;
export function waitForFile(path: PathLike, options?: FileOptions): CancellablePromise<FoundFile>;
export function waitForFile(
  path: PathLike,
  options: FileOptions = NO_OPTIONS,
): CancellablePromise<FoundFile> {
  const label = (): string =>
    `${describePaths(path)} to exist${options.stableFor ? ' and be stable' : ''}`;
  return startWait<FoundFile>(FILE_OPTIONS, label, options, (source) => {
    const { stableFor = 0 } = options;
    const { targets } = readPath(path);
    const [{ path: absolute, globs }] = targets as [Target];
    checkDuration('options.stableFor', stableFor);
    if (stableFor > 0) awaitStable(source, targets, options, stableFor);
    else if (globs) awaitMatch(source, targets, options);
    else watchExistence(source, absolute, options, () => resolveIfPresent(source, absolute));
  });
}
