import { EventEmitter } from 'node:events';
import { expect } from 'chai';
import { anotherCopy } from '../../support/copies.js';
import { takeWarnings } from '../../support/leak-guard.js';

describe('an option that has no effect', () => {
  // A copy of its own for each spec, since each name is told once.
  let kit;
  beforeEach(() => (kit = anotherCopy()));
  const told = async () => (await takeWarnings()).map(({ message }) => message);
  const version = (options) => kit.run(process.execPath, ['-v'], options);

  it("gets one warning that says what to use, if it is execa's", async () => {
    const { signal } = new AbortController();
    await version({ cancelSignal: signal });
    const done = version({ cancelSignal: signal });
    await done;
    await kit.terminate(done.child, { forceKillAfterDelay: 1 });
    expect(await told()).to.eql([
      'run() has no option "cancelSignal". Use "signal".',
      'terminate() has no option "forceKillAfterDelay". Use "forceAfter".',
    ]);
  });

  it("gets one if it is chokidar's", async () => {
    kit.waitForChange('absent', { ignored: 'a' }).cancel();
    await kit.watchChanges('absent', { usePolling: true }).return();
    await kit.waitForFile('.', { awaitWriteFinish: true });
    await kit.waitForRemoval('absent', { interval: 5 });
    const advice = (await told()).map((text) => /^(\w+).* Use "(\w+)"/.exec(text).slice(1).join());
    expect(advice).to.eql([
      'waitForChange,ignore',
      'watchChanges,poll',
      'waitForFile,stableFor',
      'waitForRemoval,poll',
    ]);
  });

  it('gets one if it is that of events.on or p-event', async () => {
    await kit
      .iterateEvents(new EventEmitter(), 'line', { close: ['close'], highWatermark: 1 })
      .return();
    kit.waitForEvent(new EventEmitter(), 'a', { count: 2 }).cancel();
    const advice = (await told()).map((text) => /"(\w+)"[^"]*$/.exec(text)[1]);
    expect(advice).to.eql(['resolutionEvents', 'highWaterMark', 'limit']);
  });

  it('gets one if it is one letter from one of ours', async () => {
    await version({ timeOut: 1, timout: 1, timeouts: 1, cdw: '.' });
    const meant = (await told()).map((text) => /Use "(\w+)"/.exec(text)[1]);
    expect(meant).to.eql(['timeout', 'timeout', 'timeout', 'cwd']);
  });

  it('gets one from the wrappers of callbacks too', async () => {
    const answer = (done) => done(null, 1);
    kit.promisify(answer, { multiargs: true });
    kit.promisifyAll({ answer }, { includes: ['answer'], exclude: [] });
    await kit.fromCallback(answer, { timeOut: 5 });
    expect(await told()).to.eql([
      'promisify() has no option "multiargs". Use "multiArgs".',
      'promisifyAll() has no option "includes". Use "include".',
      'fromCallback() has no option "timeOut". Use "timeout".',
    ]);
  });

  it('gets none if it is a common word near "label", and is not even read', async () => {
    let reads = 0;
    await kit.delay(0, {
      labels: { app: 'web' },
      babel: true,
      get secret() {
        return reads++;
      },
    });
    expect([await told(), reads]).to.eql([[], 0]);
  });

  it('gets none if it is unset, or like none that is known', async () => {
    await version({ cancelSignal: undefined, label: 'mine', constructor: 1, windowsHide: true });
    expect(await told()).to.eql([]);
  });
});
