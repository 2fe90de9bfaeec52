import { fail, type Scope } from '../../core/start-wait.js';
import { Batcher } from './batcher.js';
import { checkReadable } from '../disk/disk.js';
import { readPaths } from '../selection/paths.js';
import { WatchEngine } from '../snapshot/watch-engine.js';
import {
  type ChangeOptions,
  readBatchSettings,
  readScanSettings,
} from '../selection/watch-options.js';

/** Arms an engine that feeds a batcher. Bad arguments throw, and trouble on the disk rejects `scope`. */
export function startBatches(
  scope: Scope,
  given: unknown,
  options: ChangeOptions,
  onReady: () => void,
): Batcher {
  const paths = readPaths(given);
  const settings = readScanSettings(options);
  let engine: WatchEngine;
  const catchUp = (): boolean => {
    engine.followHints();
    return engine.isMidPoll;
  };
  const batcher = new Batcher(scope, readBatchSettings(options), { catchUp, onReady });
  try {
    paths.forEach(checkReadable);
    engine = new WatchEngine(scope, paths, settings, { onChange: batcher.record.bind(batcher) });
  } catch (error) {
    fail(scope, error);
  }
  return batcher;
}
