import { expect } from 'chai';
import { execute, scriptArgs } from '../support/processes.js';
import { node } from '../support/programs.js';
import { rejection } from '../support/promises.js';

const NOISY =
  'for (let line = 0; line < 400; line++) console.error("line", line), console.log(line);';

describe('the error of a command that has printed much', () => {
  const start = (ending, options = '{ all: true }') =>
    `kit.run(process.execPath, ['-e', '${NOISY} ${ending}'], ${options})`;
  const scripts = {
    ProcessError: `await ${start('process.exitCode = 3')}`,
    TimeoutError: `
      const { setTimeout } = globalThis;
      let timeOut;
      globalThis.setTimeout = (callback) => (timeOut = callback);
      const running = ${start('setTimeout(() => {}, 25_000)', '{ timeout: 9000 }')};
      globalThis.setTimeout = setTimeout;
      await kit.waitForOutput(running, 'line 399');
      timeOut();
      await running;`,
    ERR_SERVICE_ENDED: `await kit.whileRunning(${start('')}, (signal) => kit.delay(25_000, { signal }))`,
  };
  for (const [name, code] of Object.entries(scripts)) {
    it(`fits on a screen if it is an uncaught ${name}`, async () => {
      const { stderr } = await execute(process.execPath, scriptArgs(code));
      expect(stderr).to.include(name).and.include('line 399');
      expect(stderr.trim().split('\n').length, stderr).to.be.below(50);
    });
  }

  it('still has all of it, in properties that can be copied and assigned', async () => {
    const error = await rejection(node(`${NOISY} process.exitCode = 3`, { all: true }));
    expect(JSON.parse(JSON.stringify(error)).stderr).to.match(/^line 0\n[^]*line 399\n$/);
    error.stdout = 'redacted';
    expect({ ...error })
      .to.include({ stdout: 'redacted' })
      .and.to.have.property('all');
  });
});
