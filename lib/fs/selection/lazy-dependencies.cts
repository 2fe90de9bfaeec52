// Each dependency loads on first use, and synchronously, since a wait is armed on return. This file
// is CommonJS because bundlers follow a plain `require`, and not one made by `createRequire`.
import type picomatch from 'picomatch';

/** Loads picomatch. */
export function loadPicomatch(): typeof picomatch {
  return require('picomatch');
}
