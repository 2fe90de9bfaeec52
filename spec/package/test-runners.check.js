import fs from 'node:fs';
import { expect } from 'chai';
import { write } from '../support/folders.js';
import { newProject, readmeCode, splitModule, tarball, toRequire } from './project.js';

/** The program with real timers, with fakes, and with a copy that was first loaded under fakes. */
const tests = (mocks, load) => `
  const passTime = (ms) => ${mocks}.advanceTimersByTime(ms);
  afterEach(() => ${mocks}.useRealTimers());
  test('first loaded under fake timers', async () => {
    ${mocks}.useFakeTimers();
    const kit = ${load};
    await program(kit, passTime);
    ${mocks}.useRealTimers();
    expect(await program(kit)).toContain('publish');
  }, 30_000);
  test('with fake timers that come later', async () => {
    ${mocks}.resetModules();
    const kit = ${load};
    ${mocks}.useFakeTimers();
    expect(await program(kit, passTime)).toContain('publish');
  }, 30_000);`;

function resultsIn(file) {
  const { numPassedTests, numFailedTests } = JSON.parse(fs.readFileSync(file, 'utf8'));
  return [numPassedTests, numFailedTests];
}

describe('the tarball runs the program, with fake timers and without,', () => {
  for (const version of ['29.7.0', '30.5.2']) {
    it(`in Jest ${version} as it comes and with jsdom, where the README runs too`, async () => {
      const jest = [`jest@${version}`, `jest-environment-jsdom@${version}`];
      const { at, run } = await newProject(await tarball(), ...jest);
      const [imports, body] = splitModule(readmeCode());
      const header = "const program = require('./program.cjs');";
      write(at('program.test.js'), header + tests('jest', "require('awaitkit')"));
      write(at('readme.test.js'), `${toRequire(imports)} test('README', ${body});`);
      for (const flags of [[], ['--env=jsdom']]) {
        fs.rmSync(at('notes'), { recursive: true, force: true });
        await run(at('node_modules/.bin/jest'), '--json', '--outputFile=results.json', ...flags);
        expect(resultsIn(at('results.json')), String(flags)).to.eql([3, 0]);
      }
    });
  }

  it('in Vitest 4, in the pools forks and vmThreads', async () => {
    const { at, run } = await newProject(await tarball(), 'vitest@4.1.12', 'vite@7');
    const header = `
      import { createRequire } from 'node:module';
      const program = createRequire(import.meta.url)('./program.cjs');`;
    write(at('program.test.mjs'), header + tests('vi', "await import('awaitkit')"));
    for (const pool of ['forks', 'vmThreads']) {
      const flags = [
        '--globals',
        '--reporter=default',
        '--reporter=json',
        '--outputFile=results.json',
      ];
      await run(at('node_modules/.bin/vitest'), 'run', `--pool=${pool}`, ...flags);
      expect(resultsIn(at('results.json')), pool).to.eql([2, 0]);
    }
  });
});
