import { fail, type Scope } from '../../core/start-wait.js';
import { checkReadable } from '../disk/disk.js';
import { readTargets } from '../selection/paths.js';
import {
  type ChangeOptions,
  readBatchSettings,
  readScanSettings,
  readSelections,
} from '../selection/watch-options.js';
import { WatchEngine } from '../snapshot/watch-engine.js';
import { Batcher } from './batcher.js';

/** Arms an engine that feeds a batcher. Bad arguments throw, and trouble on the disk rejects `scope`. */
export function startBatches(
  scope: Scope,
  given: unknown,
  options: ChangeOptions,
  onReady: () => void,
): Batcher {
  const targets = readTargets(given);
  const settings = readScanSettings(options);
  const selections = readSelections(targets, options);
  let engine: WatchEngine;
  const batcher = new Batcher(scope, readBatchSettings(options), {
    catchUp() {
      engine.followHints();
      return engine.isMidPoll;
    },
    lookAgain: (path) => engine.compareOne(path),
    onReady,
  });
  try {
    for (const { path } of targets) checkReadable(path);
    engine = new WatchEngine(scope, selections, settings, {
      onChange: batcher.record.bind(batcher),
    });
  } catch (error) {
    batcher.clear();
    fail(scope, error);
  }
  return batcher;
}
