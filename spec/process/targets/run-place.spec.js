import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ProcessError, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, workIn } from '../../support/folders.js';
import { outcomeOf } from '../../support/main-scripts.js';
import { IDLE, node } from '../../support/programs.js';
import { rejection } from '../../support/promises.js';

const FAIL = 'console.error(1 + 1); process.exitCode = 1';
const FAILURES = {
  'an exit code': (options) => node(FAIL, options),
  'a timeout': (options) => node(IDLE, { ...options, timeout: 20 }),
  'too much output': (options) => node(FAIL, { ...options, maxBuffer: 1 }),
  'an exit before some output': (options) => waitForOutput(node(FAIL, options), 'ready'),
};

const firstLineOf = ({ message }) => message.split('\n')[0];

for (const [what, fail] of Object.entries(FAILURES)) {
  describe(`the error of a run for ${what}`, () => {
    it('names the folder as it was given, and has its absolute path', async () => {
      const cwd = join('packages', '$& %s');
      const at = tempFolder([join(cwd, 'keep')]);
      workIn(at());
      const [inside, own] = await Promise.all([fail({ cwd }), fail({})].map(rejection));
      expect(firstLineOf(inside)).to.equal(`${firstLineOf(own)} (in ${cwd})`);
      expect([inside.cwd, own.cwd]).to.eql([at(cwd), at()]);
    });

    it("does not name the script's own folder", async () => {
      for (const cwd of ['.', process.cwd(), pathToFileURL(process.cwd())]) {
        const error = await rejection(fail({ cwd }));
        expect([error.message.includes('(in '), error.cwd]).to.eql([false, process.cwd()]);
      }
    });
  });
}

describe('the folder of a run', () => {
  it('is the one at its start, if the script changes its own afterwards', async () => {
    const [before, running] = [process.cwd(), node(FAIL)];
    workIn(tempFolder()());
    expect((await rejection(running)).cwd).to.equal(before);
  });

  it('is printed by runMain as text', async () => {
    const cwd = tempFolder(['$& %s/keep'])('$& %s');
    const { stderr } = await outcomeOf(`await node('${FAIL}', ${JSON.stringify({ cwd })});`);
    expect(stderr).to.include(`exited with code 1 (in ${cwd})\nEnd of stderr:\n  2\n`);
  });

  it('is optional in the constructor of ProcessError', () => {
    const details = {
      command: 'a',
      exitCode: 1,
      signal: null,
      stdout: '',
      stderr: '',
      durationMs: 1,
    };
    expect(new ProcessError('failed', details)).not.to.have.property('cwd');
    expect(new ProcessError('failed', { ...details, cwd: '/app' }).cwd).to.equal('/app');
  });
});
