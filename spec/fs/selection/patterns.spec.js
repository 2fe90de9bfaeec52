import { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import { sep } from 'node:path';
import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, VALUE } from '../../support/bad-arguments.js';
import { tempFolder, workIn, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { rejection, throwing } from '../../support/promises.js';
import {
  describeBothModes,
  firstBatch,
  recordCalls,
  show,
  writing,
} from '../../support/watching.js';

const FILES = [
  ...['a.ts', 'app/(shop)/[...id]/page.ts', 'app/shop/page.ts', 'node_modules/mine/a.js'],
  ...['node_modules/other/a.js', 'src/b.ts', 'src/deep/c.js', 'src/node_modules/mine/a.js'],
];
const [TOP, ROUTE, SHOP, MINE, OTHER, SOURCE, DEEP, NESTED] = FILES;
const allBut = (...files) => FILES.filter((file) => !files.includes(file));

describeBothModes('a pattern', (mode) => {
  const cases = [
    [() => ({ include: 'src' }), [SOURCE, DEEP, NESTED]],
    [() => ({ include: ['./src//deep/', '{lib,node_modules}/mine'] }), [MINE, DEEP]],
    [() => ({ include: '.' }), FILES],
    [() => ({ include: '*.ts' }), [TOP]],
    [() => ({ include: 'app/(shop)/**' }), [ROUTE]],
    [() => ({ include: 'app/(shop|mall)/**' }), [SHOP]],
    [() => ({ include: 'app/(shop)/[...id]/*.{js,ts}' }), [ROUTE]],
    [() => ({ include: '{src/deep,app/shop}/*' }), [SHOP, DEEP]],
    [() => ({ include: ['**/*.js', '!**/node_modules'] }), [DEEP]],
    [(at) => ({ include: [at('src/deep'), `${at()}/*.ts`] }), [TOP, DEEP]],
    [(at) => ({ include: `${at('..')}/*/src/*.ts` }), [SOURCE]],
    [
      () => ({ include: [/page\.ts$/g, (path) => path.endsWith(`${sep}c.js`)] }),
      [ROUTE, SHOP, DEEP],
    ],
    [() => ({ ignore: '!(src|app)' }), allBut(TOP, MINE, OTHER)],
    [() => ({ ignore: '*/' }), [TOP]],
    [() => ({ include: '*.(ts|js)' }), [TOP]],
    [() => ({ include: '**/[...id]/p*' }), [ROUTE]],
    [() => ({ ignore: 'node_modules' }), allBut(MINE, OTHER)],
    [() => ({ ignore: ['**/node_modules/**', '!**/node_modules/mine/**'] }), allBut(OTHER)],
    [
      () => ({ ignore: ['node_*', 'src', '!src/deep', '!node_modules/mine/*.js'] }),
      allBut(OTHER, SOURCE, NESTED),
    ],
    [
      (at) => ({ ignore: [at('app'), /node_modules$/, (path) => path === at('a.ts')] }),
      [SOURCE, DEEP],
    ],
  ];
  for (const [options, expected] of cases) {
    it(`selects by ${String(options).replace(/^.*?=>|\s+/g, ' ')}`, async () => {
      const batch = await firstBatch(
        FILES,
        (at) => ({ ...mode, ...options(at) }),
        writing(...FILES),
      );
      expect(batch).to.eql(expected.map((file) => `modified ${file}`));
    });
  }

  it('costs no stat for a file that it leaves out, and no listing for such a folder', async () => {
    const at = tempFolder(FILES);
    const [statted, listed] = [recordCalls('lstatSync'), recordCalls('readdirSync')];
    waitForChange(at(), { ...mode, include: 'src/**/*.ts' }).cancel();
    expect(statted.filter((path) => /\.[jt]s$/.test(path))).to.eql([at(SOURCE)]);
    expect(listed.filter((path) => !path.startsWith(at('src')))).to.eql([at()]);
  });

  for (const taken of ['!node_modules', '!node_modules/**', '!node_modules/**/*']) {
    it(`enters no folder that ${taken} takes away whole`, () => {
      const [at, listed] = [tempFolder(FILES), recordCalls('readdirSync')];
      waitForChange(at(), { ...mode, include: ['**/*.js', taken] }).cancel();
      expect(listed).to.include(at('src')).and.not.to.include(at('node_modules'));
    });
  }

  it('is read from the working folder if it repeats the way to the watched one', async () => {
    const files = ['src/a.ts', 'src/gen/b.ts'];
    for (const [cwd, path, options, extra, expected] of [
      ['.', 'src/**/*.ts', { ignore: 'src/gen/**' }, [], ['a']],
      ['.', 'src', { ignore: ['src', 'src/g*'] }, [], ['a']],
      ['.', 'src', { include: 'src/*.ts' }, [], ['a']],
      ['other', '../src', { ignore: '../src/gen' }, ['other/keep'], ['a']],
      ['.', 'src', { ignore: 'src/gen' }, ['src/src/keep'], ['a', 'gen/b']],
    ]) {
      const paths = (at) => workIn(at(cwd)) ?? path;
      const batch = await firstBatch(
        [...files, ...extra],
        { ...mode, ...options },
        writing(...files),
        paths,
      );
      expect(batch, JSON.stringify(options)).to.eql(
        expected.map((name) => `modified src/${name}.ts`),
      );
    }
  });

  it("that is a function runs in the caller's context, and what it throws rejects", async () => {
    const [at, storage] = [tempFolder(), new AsyncLocalStorage()];
    const other = waitForChange(at(), mode);
    const ignore = () => throwing(storage.getStore())();
    const changed = storage.run('mine', () => waitForChange(at(), { ...mode, ignore }));
    write(at('a'));
    expect(await Promise.all([rejection(changed), other.then(Boolean)])).to.eql(['mine', true]);
  });
});

describe('a pattern that cannot match', () => {
  const cases = [
    ['`recursive` is false', '.', { include: ['*.ts', '**/*.js', 'lib/*.ts'], recursive: false }],
    ['`recursive` is false', '*/a.ts', { recursive: false }],
    ['`ignore` leaves out "dist"', '.', { include: 'dist/*.js', ignore: 'dist' }],
    ['relative to the watched folder', 'src', { include: 'src/**/*.ts' }],
    ...(sep === '/' ? [['a backslash escapes', '.', { include: 'src\\*.ts' }]] : []),
  ];
  for (const [reason, path, options] of cases) {
    it(`gets a warning: ${reason}, for ${path}`, async () => {
      waitForChange(tempFolder(['src/a.ts'])(path), options).cancel();
      expect((await takeWarnings()).map(({ message }) => message.includes(reason))).to.eql([true]);
    });
  }

  itRejects([
    [VALUE, 'options.include', () => waitForChange('a', { include: '/src/**' })],
    [VALUE, 'options.include', () => waitForChange('a', { include: 'b/../../c' })],
    [
      VALUE,
      'options.ignore',
      () => waitForChange(tempFolder(['a'])(), { ignore: async () => false }),
    ],
    [VALUE, 'options.include', () => waitForChange('a', { include: '/elsewhere/*/x' })],
    [VALUE, 'options.ignore', () => waitForChange('a', { ignore: '!' })],
    [VALUE, 'path', () => waitForChange('*/../a')],
    [VALUE, 'path', () => waitForChange('a/{1..99999999}')],
    [VALUE, 'options.include', () => waitForChange('a', { include: '{a,b}'.repeat(30) })],
    [VALUE, 'options.include', () => waitForChange('a', { include: '+('.repeat(51) })],
    [VALUE, 'options.ignore', () => waitForChange('a', { ignore: '!(src/gen)' })],
  ]);
});

needs('POSIX files').describe('after the working folder has been deleted', () => {
  for (const [name, options, unwanted = []] of [
    ['a glob in ignore', { ignore: '*.log' }],
    ['a RegExp in ignore', { ignore: /\.log$/ }],
    ['include', { include: '*.ts' }],
    ['gitignore', { gitignore: true }],
    ['paths that start with !', {}, ['!**/*.log', '!a.ts']],
  ]) {
    it(`an absolute path is watched with ${name}`, async () => {
      const at = tempFolder(['gone/keep']);
      write(at('.gitignore'), '*.log');
      workIn(at('gone'));
      fs.rmSync(at('gone'), { recursive: true });
      const changed = waitForChange([at(), ...unwanted], options);
      writing('a.log', 'a.ts')(at);
      expect(show(await changed, at())).to.eql(['created a.ts']);
    });
  }
});
