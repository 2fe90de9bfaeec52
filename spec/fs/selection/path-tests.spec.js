import fs from 'node:fs';
import { join, sep } from 'node:path';
import { waitForChange, waitForFile } from 'awaitkit';
import { expect } from 'chai';
import { ROOT, tempFolder, workIn, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { execute } from '../../support/processes.js';
import { rejection } from '../../support/promises.js';
import { show } from '../../support/watching.js';

const FILES = ['.env', 'a.js', 'node_modules/b.js', 'src/.cache/c.js', 'src/d.js'];

async function filesSeen(folder, ignore, watched = '.') {
  const at = tempFolder(FILES.map((file) => join(folder, file)));
  workIn(at(folder));
  const batch = await waitForChange(watched, { ignore, initial: true });
  return show(batch, at(folder)).flatMap((line) => /\S+\.(js|env)$|\.env$/.exec(line)?.[0] ?? []);
}

describe('a RegExp in ignore that matches the working folder', () => {
  for (const [folder, pattern, expected] of [
    ['.worktrees/app', /(^|[/\\])\../, ['a.js', 'node_modules/b.js', 'src/d.js']],
    ['.worktrees/app', /[/\\]\./, ['a.js', 'node_modules/b.js', 'src/d.js']],
    ['node_modules/app', /node_modules/, ['.env', 'a.js', 'src/.cache/c.js', 'src/d.js']],
    ['node_modules', /[/\\]node_modules[/\\]/, ['.env', 'a.js', 'src/.cache/c.js', 'src/d.js']],
  ]) {
    it(`sees only the rest of a path: ${pattern} in ${folder}`, async () => {
      expect(await filesSeen(folder, pattern)).to.eql(expected);
    });
  }

  for (const pattern of [/^(?!.*[/\\]src([/\\]|$))/, /[/\\]app[/\\](?!src)/]) {
    it(`keeps its meaning if it chooses among the project's files: ${pattern}`, async () => {
      expect(await filesSeen('app', pattern)).to.eql(['src/.cache/c.js', 'src/d.js']);
      expect(await filesSeen('app', pattern, 'src')).to.eql(['src/.cache/c.js', 'src/d.js']);
    });
  }

  it('gives a warning if that cannot be told', async () => {
    await filesSeen('app', /[/\\]app[/\\](?!missing)/);
    expect((await takeWarnings()).map(String))
      .to.have.length(1)
      .and.match(/relative/);
  });

  it('does so for a subfolder that is watched, too', async () => {
    expect(await filesSeen('.worktrees/app', /(^|[/\\])\../, 'src')).to.eql(['src/d.js']);
  });
});

describe('a pattern that rules out the watched folder itself', () => {
  for (const ignore of [/[/\\]\./, (path) => path.includes(`${sep}.`)]) {
    it(`gives a warning: ${typeof ignore}`, async () => {
      const at = tempFolder(['.config/a']);
      workIn(tempFolder()());
      waitForChange(at('.config'), { ignore }).cancel();
      waitForChange(at('.config/a'), { ignore }).cancel();
      expect((await takeWarnings()).map(String))
        .to.have.length(1)
        .and.match(/matches the watched folder itself/);
    });
  }
});

describe('a function in ignore that matches the working folder', () => {
  it('gives no warning if it lets something in that through', async () => {
    expect(await filesSeen('app', (path) => !path.includes('src'))).to.have.length(2);
    expect(await takeWarnings()).to.eql([]);
  });
});

describe('an ignore that matches the watched folder', () => {
  const notTs = (path) => !path.endsWith('.ts');
  const PROJECT = ['index.ts', 'src/a.ts', 'lib/a.ts', '.github/a.ts'];
  for (const [name, count, options, { files = PROJECT, path = '.', place = 'app' } = {}] of [
    ['hides every folder', 1, { ignore: notTs }],
    ['has no folder to hide', 0, { ignore: notTs }, { files: ['index.ts'] }],
    [
      'lets only a dot folder through',
      1,
      { ignore: /^(?!.*\.github).*[/\\]\./ },
      { place: '.worktrees/app' },
    ],
    ['hides all but src', 0, { ignore: (each) => !/[/\\]src([/\\]|$)/.test(each) }],
    ['has an exception only for a name at any depth', 1, { ignore: [notTs, '!**/package.json'] }],
    ['has an exception inside a folder', 0, { ignore: [notTs, '!src/a.ts'] }],
    ['matches all, though a file has an exception', 1, { ignore: [() => true, '!index.ts'] }],
    ['hides only node_modules', 0, { ignore: notTs }, { files: ['index.ts', 'node_modules/a.js'] }],
    ['has an exception', 0, { ignore: [notTs, '!src'] }],
    ['hides folders that are not entered anyway', 0, { ignore: notTs, recursive: false }],
    ['hides folders that the glob does not enter', 0, { ignore: notTs }, { path: '*.ts' }],
    [
      'matches only its name, and it has no folders',
      0,
      { ignore: /app$/ },
      { files: ['index.ts'] },
    ],
    ['hides only folders that a glob leaves out', 0, { ignore: [notTs, 'src', '**/lib/**'] }],
    ['hides a folder beside one that a glob leaves out', 1, { ignore: [notTs, 'lib'] }],
    ['matches only its name, and it is missing', 0, { ignore: /dist$/ }, { path: 'dist' }],
  ]) {
    it(`gives ${count} warnings if it ${name}`, async () => {
      workIn(tempFolder(files.map((file) => join(place, file)))(place));
      waitForChange(path, options).cancel();
      const warnings = (await takeWarnings()).map(({ message }) =>
        /watched folder itself/.test(message),
      );
      expect(warnings).to.eql(Array(count).fill(true));
    });
  }
});

it('an ignore that reads the disk gives a warning for an empty folder that it matches', async () => {
  waitForChange(tempFolder()(), { ignore: (path) => !fs.statSync(path).isFile() }).cancel();
  expect(await takeWarnings()).to.have.length(1);
});

it('a hidden folder gives a warning only if git does not ignore it anyway', async () => {
  const at = tempFolder(['index.ts', '.git/HEAD', 'vendor/a.js']);
  const options = { ignore: (path) => !path.endsWith('.ts'), gitignore: true };
  waitForChange(at(), options).cancel();
  expect(await takeWarnings()).to.have.length(1);
  write(at('.gitignore'), 'vendor/\n');
  waitForChange(at(), options).cancel();
  expect(await takeWarnings()).to.eql([]);
});

it('the warning of hidden folders says that a `!` still takes files back', async () => {
  const at = tempFolder(['package.json', 'src/a.ts']);
  waitForChange(at(), { ignore: [(path) => !path.endsWith('.json'), '!**/*.ts'] }).cancel();
  const [{ message }] = await takeWarnings();
  expect(message)
    .to.include('hides the folders in it, but for what a `!` takes back')
    .and.include('`recursive: false`');
});

needs('symlinks').it('"all but src" gives no warning if src is a link', async () => {
  const at = tempFolder(['app/lib/a.ts', 'shared/a.ts']);
  fs.symlinkSync(at('shared'), at('app/src'), 'dir');
  const ignore = (path) => !path.startsWith(at('app/src'));
  waitForChange(at('app'), { ignore, followSymlinks: true }).cancel();
  expect(await takeWarnings()).to.eql([]);
});

describe('a pattern that could never match', () => {
  it('gives a warning if it is a RegExp for the start of a relative path', async () => {
    for (const ignore of [/^dist/, /^\./, /^dist|\.log$/]) {
      waitForChange(tempFolder()(), { ignore }).cancel();
    }
    expect((await takeWarnings()).map(String))
      .to.have.length(2)
      .and.match(/absolute paths/);
  });

  needs('symlinks').it('is not one that spells the watched folder through a link', async () => {
    const at = tempFolder(['private/gen/a', 'private/b']);
    fs.symlinkSync(at('private'), at('tmp'), 'dir');
    for (const [watched, ignored] of [
      ['private', 'tmp'],
      ['tmp', 'private'],
    ]) {
      const batch = await waitForChange(at(watched), { initial: true, ignore: at(ignored, 'gen') });
      expect(show(batch, at(watched))).to.eql(['created b']);
      const fromAbove = { initial: true, ignore: at(ignored, '**/a') };
      write(at('private/gen/c'));
      expect(show(await waitForChange(at(watched, 'gen'), fromAbove), at(watched))).to.eql([
        'created gen/c',
      ]);
    }
  });
});

describe('the name of a route', () => {
  for (const part of ['(*)', '(s?op)', '([a-z]hop)']) {
    it(`in parentheses may have a wildcard: ${part}`, async () => {
      const at = tempFolder(['app/(shop)/page.tsx']);
      const found = await waitForFile(at('app', part, 'page.tsx'), { timeout: 2000 });
      expect(found.path).to.equal(at('app/(shop)/page.tsx'));
    });
  }

  for (const name of ['[post-id]', '[...post-id]', '[[...my-post-id]]']) {
    it(`in brackets is no class: ${name}`, async () => {
      const at = tempFolder(['app/s/page.tsx']);
      const path = at('app', name, 'page.tsx');
      expect((await rejection(waitForFile(path, { timeout: 20 }))).code).to.equal('ETIMEDOUT');
      const found = waitForFile(at('*', name, 'page.tsx'));
      write(path);
      expect((await found).path).to.equal(path);
    });
  }

  it('in parentheses hides only that folder, while other globs stay globs', async () => {
    const at = tempFolder(['app/(shop)/a.ts', 'app/shop/b.ts', 'app/s/c.ts', 'app/shop/d.js']);
    const options = { initial: true, include: '**/*.(ts)', ignore: ['app/(shop)', 'app/[a-zA-Z]'] };
    expect(show(await waitForChange(at(), options), at())).to.eql(['created app/shop/b.ts']);
  });
});

needs('POSIX files').describe('[heavy] below a folder with an odd name', () => {
  it('the specs of paths and patterns pass too', async () => {
    const cwd = tempFolder()('.work/node_modules/a b/[x] (y)');
    write(join(cwd, 'keep'));
    const specs = ['paths', 'patterns', 'gitignore']
      .map((name) => `selection/${name}`)
      .concat('globs/bash', 'wait-for-file', 'wait-for-removal');
    const args = [
      join(ROOT, 'node_modules/mocha/bin/mocha.js'),
      ...[
        '--no-package',
        '--timeout',
        '60000',
        '--reporter',
        'dot',
        '--require',
        join(ROOT, 'spec/support/leak-guard.js'),
      ],
      ...specs.map((name) => join(ROOT, `spec/fs/${name}.spec.js`)),
    ];
    const { code, stdout } = await execute(process.execPath, args, {
      cwd,
      env: { ...process.env, TMPDIR: cwd },
    });
    expect(code, stdout).to.equal(0);
  }).timeout(240_000);
});
