import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import fc from 'fast-check';
import { tempFolder, workIn, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { sleep, until } from '../../support/promises.js';
import { stub } from '../../support/stub.js';
import {
  describeBothModes,
  firstBatch,
  follow,
  interceptWatches,
  recordCalls,
  show,
  writing,
} from '../../support/watching.js';

const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

const folderName = fc.constantFrom('a', 'b', '[c]');
const fileName = fc.constantFrom('x', 'X', 'x.log', 'y.log', 'é z', '#h', '!n');
const folder = fc.array(folderName, { maxLength: 3 });
const part = fc.constantFrom(
  ...[
    'a',
    'b',
    'x',
    'x.log',
    '*.log',
    '*',
    '**',
    '?',
    '[ab]',
    '[!a]',
    '\\[c\\]',
    'é z',
    '\\#h',
    '#h',
    '\\!n',
  ],
);
const rule = fc
  .tuple(
    fc.constantFrom('', '', '!'),
    fc.constantFrom('', '', '/'),
    fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('/')),
    fc.constantFrom('', '', '', '/', '/', '  ', '\0', ' \0x', '\r\0'),
  )
  .map((pieces) => pieces.join(''));
const ruleFile = fc.record({
  folder: fc.array(folderName, { maxLength: 2 }),
  rules: fc.array(rule, { maxLength: 5 }),
  start: fc.constantFrom('', '\ufeff'),
  newline: fc.constantFrom('\n', '\r\n'),
  hasLastNewline: fc.boolean(),
  // PowerShell appends in UTF-16, and a crash can leave NUL bytes.
  tail: fc.oneof(
    fc.constant(''),
    fc
      .tuple(rule, fc.constantFrom('', '\ufeff'))
      .map(([text, mark]) => Buffer.from(`${mark}${text}\r\n`, 'utf16le')),
  ),
});

async function agreesWithGit(files, ruleFiles, watched) {
  const at = tempFolder(files.map((names) => names.flat().join('/')));
  fs.mkdirSync(at(watched), { recursive: true });
  execFileSync('git', ['init', '-q', '--template='], { cwd: at(), env });
  for (const { folder, rules, start, newline, hasLastNewline, tail } of ruleFiles) {
    write(
      at(...folder, '.gitignore'),
      start + rules.join(newline) + (hasLastNewline ? newline : ''),
    );
    fs.appendFileSync(at(...folder, '.gitignore'), tail);
  }
  const paths = fs
    .readdirSync(at(watched), { recursive: true })
    .filter((path) => !/^\.git(\/|$)/.test(path));
  const options = {
    cwd: at(watched),
    env,
    encoding: 'utf8',
    input: paths.map((path) => `${path}\0`).join(''),
  };
  const ignored = spawnSync('git', ['check-ignore', '--stdin', '-z'], options).stdout.split('\0');
  const expected = paths.filter((path) => !ignored.includes(path)).sort();

  // The named file makes sure that there is a batch.
  const marker = tempFolder(['marker'])('marker');
  const batch = await waitForChange([at(watched), marker], {
    gitignore: true,
    initial: true,
    debounce: 0,
  });
  const seen = show(
    batch.filter(({ path }) => path !== marker),
    at(watched),
  );
  expect(seen).to.eql(expected.map((path) => `created ${path}`));
  await takeWarnings();
}

describe('gitignore', () => {
  needs('git', 'POSIX files')
    .it(
      'agrees with git check-ignore on random trees and rules, with CRLF, a BOM, NUL bytes or a tail in UTF-16 too',
      async () => {
        const property = fc.asyncProperty(
          fc.array(fc.tuple(folder, fileName), { minLength: 8, maxLength: 20 }),
          fc.array(ruleFile, { minLength: 1, maxLength: 5 }),
          fc.constantFrom('.', '.', 'a', 'a/b'),
          agreesWithGit,
        );
        await fc.assert(property, {
          seed: Number(process.env.SEED ?? 14),
          numRuns: Number(process.env.RUNS ?? 200),
        });
      },
    )
    .timeout(120_000);

  needs('inotify').it(
    'reads a changed file again before it believes it, in case an event is late',
    async () => {
      const at = tempFolder(['node_modules/a']);
      write(at('.gitignore'), 'node_modules');
      const watches = interceptWatches();
      const expectBatch = follow(at(), at(), { gitignore: true });
      const listed = recordCalls('readdirSync');
      write(at('.gitignore'), '');
      watches.find(({ path }) => path === at()).listener('change', '.gitignore');
      await until(() => listed.includes(at()));
      write(at('.gitignore'), 'node_modules\n');
      await expectBatch('modified .gitignore');
      expect(listed).not.to.include(at('node_modules'));
    },
  );

  needs('inotify').it('waits again if that read finds the file half written', async () => {
    const at = tempFolder(['node_modules/a']);
    write(at('.gitignore'), 'node_modules');
    const watches = interceptWatches();
    const expectBatch = follow(at(), at(), { gitignore: true });
    const listed = recordCalls('readdirSync');
    // Each step is written a moment after the one before it has been read.
    const next = new Map([
      ['', '*.log\n'],
      ['*.log\n', '*.log\nnode_modules\n'],
    ]);
    stub(fs, 'readFileSync', (original) => (path, ...rest) => {
      const text = original(path, ...rest);
      const step = path === at('.gitignore') && next.get(text);
      if (step && next.delete(text)) setTimeout(write, 50, path, step);
      return text;
    });
    write(at('.gitignore'), '');
    watches.find(({ path }) => path === at()).listener('change', '.gitignore');
    await expectBatch('modified .gitignore');
    await until(() => next.size === 0);
    await sleep(400);
    expect(listed).not.to.include(at('node_modules'));
  });

  it('warns of a file in UTF-16, and of a folder that is ignored as a whole', async () => {
    const at = tempFolder(['.git/HEAD', 'dist/a', 'src/a']);
    write(at('.gitignore'), 'dist');
    write(at('src/.gitignore'), Buffer.from('\ufeff*.log\r\n', 'utf16le'));
    for (const name of ['dist', 'src']) waitForChange(at(name), { gitignore: true }).cancel();
    const [first, second] = (await takeWarnings()).map(({ message }) => message);
    expect([first.includes('git ignores all of'), second.includes('is not UTF-8')]).to.eql([
      true,
      true,
    ]);
  });
});

describeBothModes('gitignore', (mode) => {
  const options = { ...mode, gitignore: true };

  it('leaves out .git, and keeps the rules of one repository out of another', async () => {
    const at = tempFolder([
      'repo/.git/HEAD',
      'repo/inner/.git',
      'repo/inner/a.log',
      'repo/b.log',
      'repo/c',
    ]);
    write(at('.gitignore'), 'c');
    write(at('repo/.gitignore'), '*.log');
    const expectBatch = follow(at('repo'), at('repo'), options);
    writing('repo/.git/HEAD', 'repo/inner/a.log', 'repo/b.log', 'repo/c')(at);
    await expectBatch('modified c', 'modified inner/a.log');
  });

  it('works outside a repository, and is off by default', async () => {
    const edit = writing('text', 'other');
    expect(await firstBatch(['.gitignore'], options, edit)).to.eql(['created other']);
    expect(await firstBatch(['.gitignore'], mode, edit)).to.eql(['created other', 'created text']);
  });

  it('takes the rules of the working folder where there is no repository', async () => {
    const at = tempFolder(['src/keep']);
    write(at('.gitignore'), '*.gen.ts');
    workIn(at());
    const expectBatch = follow(at(), 'src/**/*.ts', options);
    writing('src/a.gen.ts', 'src/b.ts')(at);
    await expectBatch('created src/b.ts');
  });

  for (const [how, empty] of Object.entries({ empty: fs.truncateSync, missing: fs.rmSync })) {
    needs('quick file calls').it(
      `brings nothing into view while the file is ${how} as it is saved`,
      async () => {
        const at = tempFolder(Array.from({ length: 20 }, (_, index) => `node_modules/${index}`));
        write(at('.gitignore'), 'node_modules');
        const expectBatch = follow(at(), at(), { ...options, maxEntries: 10 });
        const listed = recordCalls('readdirSync');
        empty(at('.gitignore'));
        await until(() => listed.includes(at()));
        write(at('.gitignore'), 'node_modules\ndist');
        await expectBatch('modified .gitignore');
        expect(listed).not.to.include(at('node_modules'));
      },
    );
  }

  for (const [place, rules, seen] of [
    ['inside', 'src/.gitignore', ['modified .gitignore']],
    ['above', '.gitignore', []],
  ]) {
    needs('times of birth').it(
      `follows rules ${place} as they change, and takes that for no change to the files`,
      async () => {
        const at = tempFolder([
          '.git/HEAD',
          'src/out/deep/old',
          'src/out/deep/edited',
          'src/a.log',
          'src/b',
        ]);
        write(at(rules), 'out');
        // So that the rules are newer than the files, by a clock that moves in ticks.
        await sleep(30);
        // No pause follows: a poll that was half-way would go on with the old rules.
        const expectBatch = follow(at('src'), at('src'), options);
        write(at(rules), '*.log');
        writing('src/a.log', 'src/b', 'src/out/deep/edited')(at);
        await expectBatch(...seen, 'modified b', 'modified out/deep/edited');
        fs.rmSync(at('src/out/deep/old'));
        await expectBatch('deleted out/deep/old');
        fs.rmSync(at(rules));
        writing('src/b', 'src/c.log')(at);
        await expectBatch(
          ...seen.map((line) => line.replace('modified', 'deleted')),
          'modified b',
          'created c.log',
        );
      },
    );
  }
});
