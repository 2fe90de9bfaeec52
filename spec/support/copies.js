import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import vm from 'node:vm';
import { ROOT } from './folders.js';

/** The CommonJS build. */
export const BUILD = join(ROOT, 'dist/cjs/index.js');
const source = `(function (module, exports, require) {${fs.readFileSync(BUILD, 'utf8')}\n})`;

function instantiate(factory) {
  const module = { exports: {} };
  factory(module, module.exports, createRequire(BUILD));
  return module.exports;
}

/** Loads the package once more, as a second installed copy would be. */
export const anotherCopy = () => instantiate(vm.runInThisContext(source, 'another-copy.js'));

/** Loads it in a new realm, as Jest does. Gives the copy, and a function that runs code there. */
export function inAnotherRealm() {
  const globals = { process, Buffer, AbortController, setTimeout, clearTimeout };
  const context = vm.createContext(globals);
  const evaluate = (code) => vm.runInContext(code, context, 'another-realm.js');
  return { kit: instantiate(evaluate(source)), evaluate };
}
