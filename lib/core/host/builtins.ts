// Node's modules are loaded with `getBuiltinModule` because it is faster. An `import` would also
// load everything that a module provides lazily, which adds about a fifth to our import time.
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
