import fs from 'node:fs';
import { dirname, join } from 'node:path';
import * as awaitkit from 'awaitkit';
import { expect } from 'chai';
import { codeBlocks } from './support/code-blocks.js';
import { ROOT, tempFolder, write } from './support/folders.js';
import { isWindows, needs } from './support/needs.js';
import { execute, outputOf } from './support/processes.js';

const filesIn = (folder, ending) =>
  fs
    .readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const read = (file) => fs.readFileSync(join(ROOT, file), 'utf8');
const pages = ['README.md', ...filesIn('docs', '.md')];

/** The errors of the compiler on modules that can import the package and its dev dependencies. */
async function compile(modules) {
  const at = tempFolder();
  fs.mkdirSync(at('node_modules'));
  fs.symlinkSync(ROOT, at('node_modules/awaitkit'), 'junction');
  fs.symlinkSync(join(ROOT, 'node_modules/@types'), at('node_modules/@types'), 'junction');
  fs.copyFileSync(join(ROOT, 'spec/types/consumers/tsconfig.json'), at('tsconfig.json'));
  // JavaScript is checked too, but needs no annotations.
  const lenient = {
    allowJs: true,
    checkJs: true,
    strict: false,
    noEmit: true,
    emitDeclarationOnly: false,
  };
  const compilerOptions = {
    ...lenient,
    exactOptionalPropertyTypes: false,
    noUncheckedIndexedAccess: false,
  };
  write(
    at('js/tsconfig.json'),
    JSON.stringify({ extends: '../tsconfig.json', compilerOptions, include: ['.'] }),
  );
  write(at('js/empty.mjs'), '');
  for (const [name, code, language] of modules) {
    write(at(language === 'js' ? `js/${name}.mjs` : `${name}.mts`), code);
  }
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const errors = [];
  for (const cwd of [at(), at('js')]) {
    const { code, stdout } = await execute(process.execPath, [tsc, '--pretty', 'false'], { cwd });
    if (code !== 0) errors.push(...stdout.trim().split('\n'));
  }
  expect(modules.length).to.be.above(5);
  return errors;
}

describe('the docs', () => {
  needs("this system's own dev tools")
    .it('[heavy] have only code blocks that compile', async () => {
      const blocks = pages.flatMap((page) =>
        codeBlocks(page).map((block, index) => ({ ...block, name: `${page}-${index}` })),
      );
      for (const { language, name } of blocks) {
        expect(language, name).to.be.oneOf(['ts', 'js', 'sh', 'text']);
      }
      const modules = blocks
        .filter(({ language }) => language === 'ts' || language === 'js')
        .map(({ name, code, language }) => [name, code, language]);
      expect(await compile(modules)).to.eql([]);
    })
    .timeout(120_000);

  needs("this system's own dev tools")
    .it(
      'have only JSDoc examples that compile, but for the names that they take as given',
      async () => {
        const builtins = "import dns from 'node:dns'; import fs from 'node:fs';";
        const imports = `${builtins} import { ${Object.keys(awaitkit).join()} } from 'awaitkit';\n`;
        const modules = filesIn('lib', '.ts').flatMap((file) =>
          [...read(file).matchAll(/@example\n([^]*?)\*\//g)].map(([, lines], index) => [
            `${file}-${index}`,
            imports + lines.replace(/^ +\*/gm, ''),
          ]),
        );
        const unknownName =
          /Cannot find name|No value exists in scope|implicitly has an 'any' type/;
        expect((await compile(modules)).filter((line) => !unknownName.test(line))).to.eql([]);
      },
    )
    .timeout(120_000);

  it('have a heading in the reference for each export, and name each exported type there', () => {
    const api = read('docs/api.md');
    const headings = [...api.matchAll(/^### (\w+)$/gm)].map(([, name]) => name);
    expect(headings).to.have.members(Object.keys(awaitkit));
    const exported = read('lib/index.ts')
      .replace(/'.*'/g, '')
      .match(/\b[A-Z]\w+/g);
    expect(exported).to.include('RunOptions');
    expect(exported.filter((name) => !new RegExp(`\\b${name}\\b`).test(api))).to.eql([]);
  });

  it('have each error code in the table of the reference', () => {
    const [, table] = read('docs/api.md').split('## Error codes');
    const made = /(?:withCode\(|argumentError\(\s*\w+,|readonly code\??(?: =|:))\s*'(\w+)'/g;
    const codes = filesIn('lib', '.ts').flatMap((file) =>
      [...read(file).matchAll(made)].map(([, code]) => code),
    );
    expect(codes).to.include.members(['ABORT_ERR', 'ERR_OUT_OF_RANGE', 'ERR_WATCH_LIMIT']);
    expect(codes.filter((code) => !table.includes(`| \`${code}\``))).to.eql([]);
  });

  it('link only to headings that exist', () => {
    const anchorsOf = (page) =>
      [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https:)([^)#]*)#([^)]+)\)/g)]
        .filter(
          ([, file, anchor]) =>
            !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
        )
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).to.eql([]);
  });

  it('link only to files that exist', () => {
    const links = pages.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, link]) =>
        join(ROOT, dirname(page), link),
      ),
    );
    expect(links).not.to.eql([]);
    expect(links.filter((link) => !fs.existsSync(link))).to.eql([]);
  });
});

describe('the examples', () => {
  const NEEDS = {
    'local-server': ["this system's own dev tools"],
  };
  const outputs = {
    'child-deadline': isWindows
      ? /^past the deadline\n.*exitCode: 1.*\n$/
      : /^past the deadline\n.*SIGTERM.*\n$/,
    'dev-server': /^the server answers 200\n3 suites passed\nthe server has stopped\n$/,
    download: /^downloaded 10000 bytes\n$/,
    'existing-watcher': /^saw config.json\n$/,
    'local-server': /^the server answered 200\nit has stopped\n$/,
    'side-by-side': /^(\[(lint|server)\] .*\n)*\[test\] 1 failed\n(\[.*\n)*stopped all: .* 1\n$/,
    rebuild: /^cancelled a build\nbuilt the second version\n$/,
    'stop-a-worker': /^the worker stopped after \d+ rounds\n$/,
    tour: /^callback: .*\nevent: .*\nprocess: .* 0\nfile: +created hello.txt\ntimeout: .*\ncancel: .*\n$/,
  };
  for (const file of filesIn('docs/examples', '.ts')) {
    // It needs servers, so spec/package/databases.check.js runs it.
    if (file.endsWith('transaction.ts')) continue;
    const { it } = needs(...(NEEDS[/([\w-]+)\.ts$/.exec(file)[1]] ?? []));
    it(`run ${file}, which exits by itself`, async () => {
      const name = /([\w-]+)\.ts$/.exec(file)[1];
      const output = await outputOf(process.execPath, [`build/docs/examples/${name}.js`]);
      expect(output).to.match(outputs[name]);
    });
  }
});
