import fs from 'node:fs';
import { expect } from 'chai';
import { tempFolder } from './support/folders.js';
import { needs } from './support/needs.js';
import { resultOfScript } from './support/processes.js';

/** What an expression resolves with, or the code and message of its error, in a heap of 512 MB. */
function outcomeOf(expression) {
  const script = `
    import { Readable } from 'node:stream';
    const fail = (text) => kit.run(process.execPath, ['-e', 'process.exitCode = 1; process.stderr.write(' + text + ')']);
    const outcome = await (async () => ${expression})().catch(({ code, message }) => code + ' ' + message);
    console.log(JSON.stringify(outcome));`;
  return resultOfScript(script, ['--max-old-space-size=512']);
}

describe('[heavy] in a heap of 512 MB,', function () {
  this.timeout(120_000);
  const failing = (text) => `fail(${JSON.stringify(text)})`;
  const inLines = (pattern) =>
    `kit.waitForOutput(Readable.from(['a\\n', '>' + 'x'.repeat(40_000) + '\\n']), ${pattern})`;

  for (const [name, expression, expected] of [
    [
      '50 MB of stack frames are folded',
      failing("'    at f (/app/a.js:1:2)\\n'.repeat(2e6)"),
      /more stack frames$/,
    ],
    [
      '50 MB of carriage returns are left out',
      failing("'\\r'.repeat(5e7) + 'why'"),
      /stderr:\n {2}why$/,
    ],
    ['50 MB of newlines are cut', failing("'\\n'.repeat(5e7) + 'why'"), /\n {2}why$/],
    [
      'a string of 40,000 characters is found',
      `(await ${inLines("'x'.repeat(40_000)")}).index`,
      /^1$/,
    ],
    [
      'a RegExp that is too large rejects its wait',
      inLines("RegExp('x'.repeat(40_000))"),
      /too large/,
    ],
    [
      'a range that is padded with 100,000 zeros is refused',
      "kit.waitForFile('{' + '0'.repeat(100_000) + '1..9999}')",
      /^ERR_INVALID_ARG_VALUE .* 4000000 characters/,
    ],
  ]) {
    it(name, async () => expect(String(await outcomeOf(expression))).to.match(expected));
  }

  needs('a POSIX shell').it(
    'a shell command with a quoted string of 20 MB is too long',
    async () => {
      const running = `kit.run('echo "' + 'x'.repeat(2e7) + '"', ['a'], { shell: true })`;
      expect(await outcomeOf(running)).to.match(/^E2BIG .* too long/);
    },
  );

  needs('symlinks').it(
    '25 folders that each have two links to the next reach a limit',
    async () => {
      const at = tempFolder(Array.from({ length: 26 }, (_, level) => `${level}/file`));
      for (let level = 0; level < 25; level++) {
        for (const name of ['a', 'b']) {
          fs.symlinkSync(at(`${level + 1}`), at(`${level}`, name), 'dir');
        }
      }
      const watching = `kit.waitForChange(${JSON.stringify(at('0'))}, { followSymlinks: true })`;
      expect(await outcomeOf(watching)).to.match(/^ERR_WATCH_LIMIT More than 50000 paths/);
    },
  );
});
