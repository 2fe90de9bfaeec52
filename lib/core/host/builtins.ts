// These modules are loaded with `getBuiltinModule`, because `import` runs all of a module's lazy
// getters and so loads much that is never used. That would be about a fifth of the time that it
// takes to import this package.
import type * as nodeChildProcess from 'node:child_process';
import type * as nodeFs from 'node:fs';
import type * as nodeOs from 'node:os';
import type nodeStream from 'node:stream';
import type * as nodeUtil from 'node:util';

/** `node:fs`. */
export const fs: typeof nodeFs = process.getBuiltinModule('node:fs');
/** `node:util`. */
export const util: typeof nodeUtil = process.getBuiltinModule('node:util');

// The modules below are loaded on first use: Node does not load them at start-up, and only the
// functions for child processes need them.
/** `node:child_process`. */
export const childProcess = (): typeof nodeChildProcess =>
  process.getBuiltinModule('node:child_process');
/** `node:os`. */
export const os = (): typeof nodeOs => process.getBuiltinModule('node:os');
/** `node:stream`. */
export const streams = (): typeof nodeStream => process.getBuiltinModule('node:stream');
