import fs from 'node:fs';
import * as awaitkit from 'awaitkit';
import { expect } from 'chai';
import { write } from '../support/folders.js';
import { newProject, README_OUTPUT, readmeCode, splitModule, tarball, tool } from './project.js';

const MAIN = `import * as kit from 'awaitkit';
  declare const require: (name: string) => (kit: unknown) => Promise<string>;
  void require('../program.cjs')(kit).then(console.log);`;

describe('the tarball', () => {
  const settings = [
    ['typescript-5', 'commonjs', '--esModuleInterop'],
    ['typescript-5', 'node16'],
    ['typescript-5', 'nodenext'],
    ['typescript-5', 'esnext', '--moduleResolution', 'bundler'],
    ['typescript', 'commonjs'],
    ['typescript', 'node16'],
    ['typescript', 'nodenext'],
    ['typescript', 'esnext', '--moduleResolution', 'bundler'],
  ];

  it('compiles with declarations under each module setting, and runs', async () => {
    const { at, run } = await newProject(await tarball(), '@types/node@20.19');
    const library = fs.readFileSync(at('library.ts'), 'utf8');
    expect(Object.keys(awaitkit).filter((name) => !library.includes(`kit.${name}`))).to.eql([]);
    const [imports, body] = splitModule(readmeCode());
    write(at('readme.ts'), `${imports} void (${body})();`);
    write(at('main.ts'), MAIN);
    write(at('library.mts'), library);

    for (const [compiler, module, ...flags] of settings) {
      const files = ['main.ts', 'readme.ts', 'library.ts'];
      if (module.startsWith('node')) files.push('library.mts');
      const common = ['--strict', '--declaration', '--target', 'es2022', '--types', 'node'];
      const args = [...files, ...common, '--outDir', 'out', '--module', module, ...flags];
      for (const name of ['out', 'notes']) fs.rmSync(at(name), { recursive: true, force: true });
      await run('node', tool(`${compiler}/bin/tsc`), ...args);
      expect(fs.readFileSync(at('out/library.d.ts'), 'utf8')).not.to.match(
        /awaitkit\/|node_modules/,
      );
      if (module === 'esnext') {
        const bundling = ['--bundle', '--platform=node', '--allow-overwrite', '--outdir=out'];
        await run(tool('.bin/esbuild'), 'out/main.js', 'out/readme.js', ...bundling);
      }
      expect(await run('node', 'out/main.js'), module).to.include('publish');
      expect(await run('node', 'out/readme.js'), module).to.match(README_OUTPUT);
    }
  });
});
