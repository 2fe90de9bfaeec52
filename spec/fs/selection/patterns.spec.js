import { AsyncLocalStorage } from 'node:async_hooks';
import { sep } from 'node:path';
import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, VALUE } from '../../support/bad-arguments.js';
import { tempFolder, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { rejection, throwing } from '../../support/promises.js';
import { describeBothModes, firstBatch, recordCalls, writing } from '../../support/watching.js';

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
    [() => ({ include: 'app/(shop)/**' }), [ROUTE, SHOP]],
    [() => ({ include: 'app/(shop)/[...id]/*.{js,ts}' }), [ROUTE]],
    [() => ({ include: '{src/deep,app/shop}/*' }), [SHOP, DEEP]],
    [() => ({ include: ['**/*.js', '!**/node_modules'] }), [DEEP]],
    [(at) => ({ include: [at('src/deep'), `${at()}/*.ts`] }), [TOP, DEEP]],
    [(at) => ({ include: `${at('..')}/*/src/*.ts` }), [SOURCE]],
    [
      () => ({ include: [/page\.ts$/g, (path) => path.endsWith(`${sep}c.js`)] }),
      [ROUTE, SHOP, DEEP],
    ],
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
    ['Give an array of paths', '{src,lib}/*.ts', {}],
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
    [VALUE, 'path', () => waitForChange('*/../a')],
  ]);
});
