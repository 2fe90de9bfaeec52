// Each dependency loads on first use, and synchronously, since a wait is armed on return. This file
// is CommonJS because bundlers follow a plain `require`, and not one made by `createRequire`.
import type crossSpawn from 'cross-spawn';
import type * as signalExit from 'signal-exit';

/** Loads cross-spawn. */
export function loadCrossSpawn(): typeof crossSpawn {
  return require('cross-spawn');
}

/** Loads signal-exit. */
export function loadSignalExit(): typeof signalExit {
  return require('signal-exit');
}
