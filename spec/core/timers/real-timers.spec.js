import FakeTimers from '@sinonjs/fake-timers';
import { delay } from 'awaitkit';
import { expect } from 'chai';
import { anotherCopy } from '../../support/copies.js';
import { fakeClock } from '../../support/fake-clock.js';
import { tempFolder } from '../../support/folders.js';
import { resultOfScript } from '../../support/processes.js';

const TIMERS = ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate'];

describe('first loaded under fake timers, the package', () => {
  const runAndCancel = (kit) => kit.run(process.execPath, ['-e', 'setTimeout(() => {}, 25_000)']);

  for (const restored of [true, false]) {
    it(`ends a run while sinon's are ${restored ? 'gone again' : 'still there'}`, async () => {
      const clock = FakeTimers.install({ toFake: TIMERS });
      try {
        const kit = anotherCopy();
        if (restored) clock.uninstall();
        const running = runAndCancel(kit);
        await running[Symbol.asyncDispose]();
        expect(clock.countTimers()).to.equal(0);
        expect(running.child.signalCode ?? running.child.exitCode).not.to.equal(null);
      } finally {
        if (!restored) clock.uninstall();
      }
    });
  }

  it('finishes a run once those of node:test are gone', async () => {
    const code = `
      import { mock } from 'node:test';
      import { anotherCopy } from './spec/support/copies.js';
      mock.timers.enable();
      const copy = anotherCopy();
      mock.timers.reset();
      console.log((await copy.run(process.execPath, ['-v'])).exitCode);`;
    expect(await resultOfScript(code)).to.equal(0);
  });

  it('finishes a file wait once those of node:test are gone', async () => {
    const at = tempFolder();
    const code = `
      import fs from 'node:fs';
      import { mock } from 'node:test';
      import { anotherCopy } from './spec/support/copies.js';
      mock.timers.enable();
      const copy = anotherCopy();
      mock.timers.reset();
      const changed = copy.waitForChange(${JSON.stringify(at())}, { timeout: 10_000 });
      fs.writeFileSync(${JSON.stringify(at('file'))}, '');
      console.log((await changed).length);`;
    expect(await resultOfScript(code)).to.equal(1);
  });
});

describe('a timer', () => {
  it('that was set for real is cleared for real, although fakes have come since', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout');
    const [before, wait] = [timers(), delay(9000)];
    fakeClock();
    wait.cancel();
    expect(timers()).to.eql(before);
  });
});
