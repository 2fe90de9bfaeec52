import type { Stats } from 'node:fs';
import { Alarm } from '../core/alarm.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { checkDuration } from '../core/checks.js';
import type { CompletionSource } from '../core/completion-source.js';
import { guard, startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { statIfPresent } from './disk/disk.js';
import { describePaths, type PathLike, readPath } from './selection/paths.js';
import { FILE_VOCABULARY } from './selection/vocabulary.js';
import { WatchEngine } from './snapshot/watch-engine.js';
import { watchExistence } from './snapshot/watch-existence.js';
import { type PollOptions, readScanSettings } from './selection/watch-options.js';

/** The options of `waitForFile`. */
export interface FileOptions extends PollOptions {
  /** Milliseconds for which it must be seen not to change; a folder, with its contents. Default: 0. */
  stableFor?: number | undefined;
}

/** A file's own times come from another clock, so only watching can show that it is stable. */
function awaitStable(
  source: CompletionSource<Stats>,
  path: string,
  options: FileOptions,
  ms: number,
): void {
  const alarm = new Alarm();
  let changed = false;
  const confirm = guard(source, () => {
    const stats = statIfPresent(path);
    changed = false;
    // After the stat, so that a change which the stat shows cannot have gone unnoticed.
    engine.compareAll();
    if (stats && !changed) source.resolve(stats);
  });
  const onChange = (): void => {
    changed = true;
    alarm.setAfterIo(ms, confirm);
  };
  source.defer(alarm.clear);
  const engine = new WatchEngine(source, [path], readScanSettings({ poll: options.poll }), {
    onChange,
  });
  onChange();
}

/**
 * Gives the `Stats` of a path once it exists and has not changed for `stableFor` ms. Any failure to
 * stat it, other than its absence, rejects.
 *
 * @example
 * const { size } = await waitForFile('report.pdf', { stableFor: 500, timeout: 60_000 });
 */
export function waitForFile(
  path: PathLike,
  options: FileOptions = NO_OPTIONS,
): CancellablePromise<Stats> {
  const label = (): string =>
    `${describePaths(path)} to exist${options.stableFor ? ' and be stable' : ''}`;
  return startWait<Stats>(label, options, (source) => {
    const { stableFor = 0 } = options;
    warnOfStrayOptions('waitForFile', options, FILE_VOCABULARY);
    const absolute = readPath(path);
    checkDuration('options.stableFor', stableFor);
    if (stableFor > 0) return awaitStable(source, absolute, options, stableFor);
    watchExistence(source, absolute, options, () => {
      const stats = statIfPresent(absolute);
      if (stats) source.resolve(stats);
    });
  });
}
