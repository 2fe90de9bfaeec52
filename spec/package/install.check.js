import { once } from 'node:events';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { ROOT, write } from '../support/folders.js';
import { guardiansOf, isAlive, pidsIn, start } from '../support/processes.js';
import { until } from '../support/promises.js';
import {
  newProject,
  README_OUTPUT,
  readmeCode,
  splitModule,
  tarball,
  tool,
  toRequire,
} from './project.js';

const TYPES = '@types/node@20.19';
const FLAGS = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
const compile = ({ run }, file) => run('node', tool('typescript/bin/tsc'), file, ...FLAGS);

async function expectTour(project) {
  const { at, run } = project;
  fs.copyFileSync(at('node_modules/awaitkit/docs/examples/tour.ts'), at('tour.mts'));
  await compile(project, 'tour.mts');
  const topics = (await run('node', 'tour.mjs')).match(/^\w+/gm);
  expect(topics).to.eql(['callback', 'event', 'process', 'file', 'timeout', 'cancel']);
}

describe('installed outside the checkout', () => {
  it('it has at most 150 files, and its dist/ takes at most 850 kB', async () => {
    const { at } = await newProject(await tarball());
    const filesIn = (folder) =>
      fs
        .readdirSync(folder, { recursive: true })
        .map((name) => fs.statSync(`${folder}/${name}`))
        .filter((stats) => stats.isFile());
    const sizes = filesIn(at('node_modules/awaitkit/dist')).map(({ size }) => size);
    expect(filesIn(at('node_modules/awaitkit')).length).to.be.within(50, 150);
    expect(sizes.reduce((sum, size) => sum + size)).to.be.at.most(850_000);
  });

  it("its stacks show the user's frames and name its functions, bundled too", async () => {
    const { at, run } = await newProject(await tarball());
    const code = `
      import { delay, promisify } from 'awaitkit';
      async function userFunction() { await delay(9000, { timeout: 1 }); }
      await userFunction().catch(({ stack }) => console.log(stack));
      try { promisify(1); } catch ({ stack }) { console.log(stack); }`;
    write(at('stack.mjs'), code);
    await run(
      tool('.bin/esbuild'),
      'stack.mjs',
      '--bundle',
      '--platform=node',
      '--format=esm',
      '--outfile=bundle.mjs',
    );
    for (const file of ['stack.mjs', 'bundle.mjs']) {
      expect(await run('node', file), file).to.match(
        /at async userFunction[^]*at checkFunction .*\n +at promisify /,
      );
    }
  });

  it("from its tarball, it runs the tour and the README's code, in every form", async () => {
    const project = await newProject(await tarball(), TYPES);
    const { at, run } = project;
    await expectTour(project);

    const code = readmeCode();
    // With a glob, so that each form has to match one.
    const withGlob = code.replace(
      "waitForChange('notes')",
      "waitForChange('notes', { include: '*.txt' })",
    );
    expect(withGlob).not.to.equal(code);
    const expectReadme = async (file) => {
      fs.rmSync(at('notes'), { recursive: true, force: true });
      expect(await run('node', file), file).to.match(README_OUTPUT);
    };
    const [imports, body] = splitModule(withGlob);
    write(at('readme.mts'), code);
    write(at('glob.mjs'), withGlob);
    write(at('glob.cjs'), `${toRequire(imports)} (${body})();`);
    await compile(project, 'readme.mts');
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

  it('a CommonJS module that re-exports it shows its names to an importer', async () => {
    const { at, run } = await newProject(await tarball());
    write(at('facade.cjs'), "module.exports = { ...require('awaitkit') };");
    write(at('user.mjs'), "import { run } from './facade.cjs'; console.log(typeof run);");
    expect(await run('node', 'user.mjs')).to.equal('function\n');
  });

  it('a bundle of one function has no guardian, and little else', async () => {
    const { at, run } = await newProject(await tarball());
    for (const [name, most] of Object.entries({
      race: 20_000,
      mapAll: 22_000,
      terminate: 30_000,
      waitForExit: 27_000,
      waitForOutput: 36_000,
    })) {
      write(at('one.mjs'), `import { ${name} } from 'awaitkit'; console.log(${name});`);
      const bundle = await run(
        tool('.bin/esbuild'),
        'one.mjs',
        '--bundle',
        '--minify',
        '--platform=node',
        '--format=esm',
      );
      expect(bundle.length, name).to.be.below(most);
      expect(bundle.includes('TREE_'), name).to.equal(false);
    }
  });

  it('in a minified bundle, its guardian ends a tree after SIGKILL', async () => {
    const { at, run } = await newProject(await tarball());
    const code = `
      import { run, waitForOutput } from 'awaitkit';
      const tree = run("trap '' TERM; sleep 25 & echo $$ $!; wait", { shell: true, forceAfter: 100 });
      console.log((await waitForOutput(tree, /.+/))[0]);`;
    write(at('owner.mjs'), code);
    await run(
      tool('.bin/esbuild'),
      'owner.mjs',
      '--bundle',
      '--minify',
      '--platform=node',
      '--format=esm',
      '--outfile=bundle.mjs',
    );
    fs.rmSync(at('node_modules'), { recursive: true });
    const script = start('node', [at('bundle.mjs')]);
    const pids = pidsIn(await once(script.stdout, 'data'));
    await until(() => guardiansOf(script.pid).length > 0);
    expect(pids.map(isAlive)).to.eql([true, true]);
    script.kill('SIGKILL');
    await until(() => !pids.some(isAlive));
  });

  it('from a git URL, it builds itself and runs the tour', async () => {
    const url = `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`;
    await expectTour(await newProject(url, TYPES));
  });
});
