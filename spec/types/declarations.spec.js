import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, tempFolder } from '../support/folders.js';
import { execute } from '../support/processes.js';

const installed = (name) => join(ROOT, 'node_modules', name);

/** Makes a project that holds the consumers, the built package, and one version of Node's types. */
function makeProject(nodeTypes) {
  const at = tempFolder();
  const copy = (from, to) => fs.cpSync(from, at(to), { recursive: true });
  copy(join(ROOT, 'spec/types/consumers'), '.');
  fs.writeFileSync(at('package.json'), '{ "type": "module" }');
  for (const name of ['dist', 'package.json']) {
    copy(join(ROOT, name), `node_modules/awaitkit/${name}`);
  }
  for (const name of ['@types/ws', 'eventemitter3', 'expect-type', 'undici-types']) {
    copy(installed(name), `node_modules/${name}`);
  }
  copy(installed(nodeTypes), 'node_modules/@types/node');
  return at();
}

describe('the declarations', () => {
  for (const [compiler, version] of [
    ['typescript-5', '5.9'],
    ['typescript', '7'],
  ]) {
    for (const [nodeTypes, major] of [
      ['@types/node', 20],
      ['types-node-26', 26],
    ]) {
      it(`give exact types on TypeScript ${version} with @types/node ${major}`, async () => {
        const args = [installed(`${compiler}/bin/tsc`), '--pretty', 'false'];
        const { code, stdout } = await execute(process.execPath, args, {
          cwd: makeProject(nodeTypes),
        });
        expect({ code, stdout }).to.eql({ code: 0, stdout: '' });
      }).timeout(120_000);
    }
  }
});
