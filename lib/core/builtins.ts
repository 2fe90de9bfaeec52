// To `import` one of these modules runs all of its lazy getters, and so loads much that is never
// used: about a fifth of the time that importing this package would take.
import type nodeFs from 'node:fs';
import type nodeUtil from 'node:util';

/** `node:fs`. */
export const fs: typeof nodeFs = process.getBuiltinModule('node:fs');
/** `node:util`. */
export const util: typeof nodeUtil = process.getBuiltinModule('node:util');
