// Real programs, each failing in its usual way, under runMain and from the tarball.
import fs from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { write } from '../support/folders.js';
import { execute } from '../support/processes.js';
import { NODES } from './nodes.js';
import { lastingProject } from './project.js';

const TOOLS = ['mocha@10', 'jest@29', 'vitest@3', 'typescript@5', 'eslint@9', 'vite@7'];

/** One test that fails, and then ten that pass. */
const suite = (imports) => `${imports}
  it('adds', () => assert.equal(1 + 1, 3, ['wrong', 'total'].join(' ')));
  for (let n = 0; n < 10; n++) it('passes ' + n, () => {});`;

const FILES = {
  'package.json': JSON.stringify({ scripts: { start: 'node throws.cjs' } }),
  'throws.cjs': "(function deep(n) { if (n) deep(n - 1); throw new Error('no port given'); })(20);",
  'rejects.mjs': "void (async () => { await 0; throw new Error('no port given'); })();",
  'imports.mjs': "import 'absent-package';",
  'requires.cjs': "require('absent-package');",
  'reads.cjs': "require('fs').readFileSync('absent.json');",
  'syntax.mjs': 'const = 1;',
  'node.test.mjs': suite("import assert from 'node:assert'; import { it } from 'node:test';"),
  'mocha.cjs': suite("const assert = require('assert');"),
  'jest.test.js': suite("const assert = require('assert');"),
  'vitest.test.mjs': suite("import assert from 'node:assert'; import { it } from 'vitest';"),
  'types.ts': "const port: number = 'eighty';",
  'eslint.config.mjs': "export default [{ rules: { 'no-undef': 'error', 'no-var': 'warn' } }];",
  'lint.js': `missing();\n${Array.from({ length: 25 }, (_, n) => `var a${n};`).join('\n')}`,
  'index.html': '<script type="module" src="/imports.mjs"></script>',
  'crash.py': "import json\njson.loads('{')",
  'broken.c': `int main() { return missing; }\n${Array.from({ length: 6 }, (_, n) => `void f${n}() { int a${n}; }`).join('\n')}`,
  Makefile: 'all:\n\tcc -Wall broken.c',
};

/** Each command, and its cause. Those that `isCrash` must have that in their message. */
const COMMANDS = [
  { line: 'node throws.cjs', cause: 'Error: no port given', isCrash: true },
  { line: 'node rejects.mjs', cause: 'Error: no port given', isCrash: true },
  { line: 'node imports.mjs', cause: "Cannot find package 'absent-package'", isCrash: true },
  { line: 'node requires.cjs', cause: "Cannot find module 'absent-package'", isCrash: true },
  { line: 'node reads.cjs', cause: "no such file or directory, open 'absent.json'", isCrash: true },
  { line: 'node syntax.mjs', cause: 'SyntaxError', isCrash: true },
  { line: 'npm run start', cause: 'Error: no port given', isCrash: true },
  { line: 'node --test node.test.mjs', cause: 'wrong total' },
  { line: 'mocha mocha.cjs', cause: 'wrong total' },
  { line: 'jest jest.test.js', cause: 'wrong total' },
  { line: 'vitest run vitest.test.mjs', cause: 'wrong total' },
  { line: 'tsc --noEmit --skipLibCheck types.ts', cause: "'string' is not assignable" },
  { line: 'eslint lint.js', cause: "'missing' is not defined" },
  { line: 'vite build', cause: 'resolve import "absent-package"' },
  { line: 'python3 crash.py', cause: 'JSONDecodeError: Expecting property name' },
  { line: 'git clone absent-repository', cause: "'absent-repository' does not exist" },
  { line: 'make', cause: 'undeclared' },
];

const SCRIPT = `
  import fs from 'node:fs';
  import { run, runMain } from 'awaitkit';
  const [command, ...args] = process.argv[2].split(' ');
  await runMain(() => run(command, args, { preferLocal: true }).catch((error) => {
    fs.writeFileSync('error.json', JSON.stringify({ message: error.message, output: error.stdout + error.stderr }));
    throw error;
  }));`;

const linesOf = (text) =>
  stripVTControlCharacters(text)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** The lines that were printed more often than the command wrote them. */
function repeatedLines(printed, output) {
  const count = (lines, line) => lines.filter((each) => each === line).length;
  const [shown, written] = [linesOf(printed), linesOf(output)];
  return written.filter((line) => count(shown, line) > count(written, line));
}

describe('a real command that fails', () => {
  let cwd;
  before(async () => {
    cwd = await lastingProject(...TOOLS);
    for (const [name, text] of Object.entries({ ...FILES, 'script.mjs': SCRIPT })) {
      write(join(cwd, name), text);
    }
  });

  for (const node of NODES) {
    it(`has its cause printed once by runMain, and mostly in its message, on ${node.name}`, async () => {
      const env = { ...node.env, npm_config_update_notifier: 'false' };
      const withoutCause = [];
      for (const { line, cause, isCrash } of COMMANDS) {
        const { code, stdout, stderr } = await execute(node.path, ['script.mjs', line], {
          cwd,
          env,
        });
        const { message, output } = JSON.parse(fs.readFileSync(join(cwd, 'error.json')));
        fs.rmSync(join(cwd, 'error.json'));
        expect(code, line).to.be.above(0);
        expect(stdout + stderr, line).to.include(cause);
        expect(repeatedLines(stdout + stderr, output), line).to.eql([]);
        if (isCrash) expect(message, line).to.include(cause);
        if (!message.includes(cause)) withoutCause.push(line);
      }
      console.log(`      not in the message of: ${withoutCause.join(', ')}`);
      expect(withoutCause.length).to.be.at.most(COMMANDS.length / 4);
    });
  }
});
