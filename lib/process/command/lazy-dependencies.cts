// Each dependency loads on first use, and synchronously, since a wait is armed on return. This file
// is CommonJS because bundlers follow a plain `require`, and not one made by `createRequire`.
import type crossSpawn from 'cross-spawn';

/** Loads cross-spawn. */
export function loadCrossSpawn(): typeof crossSpawn {
  return require('cross-spawn');
}
