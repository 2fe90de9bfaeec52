// Not part of `npm test`: it needs the registry, and packing rebuilds dist/ under any running spec.
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { codeBlocks } from './support/code-blocks.js';
import { ROOT, tempFolder, write } from './support/folders.js';
import { outputOf } from './support/processes.js';

const tool = (name) => join(ROOT, 'node_modules', name);

/** Installs the package in an empty folder, and returns what runs programs there. */
async function newProject(specifier) {
  const at = tempFolder();
  const run = (file, ...args) => outputOf(file, args, { cwd: at(), timeout: 600_000 });
  write(at('package.json'), '{}');
  const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
  await run('npm', 'install', ...flags, specifier, '@types/node@20.19');
  const compile = (file) =>
    run(
      'node',
      tool('typescript/bin/tsc'),
      file,
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--types',
      'node',
    );
  return { at, run, compile };
}

async function expectTour({ at, run, compile }) {
  fs.copyFileSync(join(ROOT, 'docs/examples/tour.ts'), at('tour.mts'));
  await compile('tour.mts');
  const topics = (await run('node', 'tour.mjs')).match(/^\w+/gm);
  expect(topics).to.eql(['callback', 'event', 'process', 'file', 'timeout', 'cancel']);
}

function toCommonJs(code) {
  const required = code.replace(/^import (.*) from (.*);$/gm, 'const $1 = require($2);');
  return `(async () => {\n${required}\n})();`;
}

describe('installed outside the checkout', () => {
  it("from its tarball, it runs the tour and the README's code, in every form", async () => {
    const packed = tempFolder();
    await outputOf('npm', ['pack', '--pack-destination', packed()]);
    const project = await newProject(packed(fs.readdirSync(packed())[0]));
    const { at, run, compile } = project;
    await expectTour(project);

    const { code } = codeBlocks('README.md').find(({ language }) => language === 'ts');
    // With a glob, so that each form has to find picomatch as well as signal-exit.
    const withGlob = code.replace(
      "waitForChange('notes')",
      "waitForChange('notes', { include: '*.txt' })",
    );
    expect(withGlob).not.to.equal(code);
    const expectReadme = async (file) => {
      fs.rmSync(at('notes'), { recursive: true, force: true });
      expect(await run('node', file), file).to.match(/notes\/version\.txt',\s+type: 'created'/);
    };
    write(at('readme.mts'), code);
    write(at('glob.mjs'), withGlob);
    write(at('glob.cjs'), toCommonJs(withGlob));
    await compile('readme.mts');
    for (const file of ['readme.mjs', 'glob.mjs', 'glob.cjs']) await expectReadme(file);

    const bundle = (file, format) =>
      run(
        tool('.bin/esbuild'),
        file,
        '--bundle',
        '--platform=node',
        `--format=${format}`,
        `--outfile=bundle-${file}`,
      );
    await bundle('glob.mjs', 'esm');
    await bundle('glob.cjs', 'cjs');
    fs.rmSync(at('node_modules'), { recursive: true });
    for (const file of ['bundle-glob.mjs', 'bundle-glob.cjs']) await expectReadme(file);
  });

  it('from a git URL, it builds itself and runs the tour', async () => {
    await expectTour(await newProject(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`));
  });
});
