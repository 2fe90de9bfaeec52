import { fail, type Scope } from '../../core/scope.js';
import { checkReadable } from '../disk/disk.js';
import { WatchEngine } from '../engine/watch-engine.js';
import { readSelections } from '../selection/read-selections.js';
import {
  type ChangeOptions,
  readBatchSettings,
  readScanSettings,
} from '../selection/watch-options.js';
import { Batcher } from './batcher.js';

/**
 * Starts a `WatchEngine` that feeds its changes to a `Batcher`. Bad arguments throw, and file
 * system errors reject `scope`.
 */
export function startBatches(
  scope: Scope,
  given: unknown,
  options: ChangeOptions,
  onReady: () => void,
): Batcher {
  const settings = readScanSettings(options);
  const { selections, isWholeFolder } = readSelections(given, options);
  let engine: WatchEngine;
  const batchSettings = readBatchSettings(options);
  const batcher = new Batcher(scope, batchSettings, {
    catchUp: (done) => engine.catchUp(() => done(engine.expectsMore)),
    work: (steps, done) => engine.work(steps, done),
    recheck: (path, withContents) => engine.compareOne(path, withContents),
    isWholeFolder,
    onReady,
  });
  try {
    for (const { root } of selections) checkReadable(root);
    engine = new WatchEngine(
      scope,
      selections,
      { ...settings, debounce: batchSettings.debounce },
      {
        onChange: batcher.record.bind(batcher),
        onUnreportedFolder: batcher.noteUnreportedFolder.bind(batcher),
      },
    );
  } catch (error) {
    batcher.clear();
    fail(scope, error);
  }
  return batcher;
}
