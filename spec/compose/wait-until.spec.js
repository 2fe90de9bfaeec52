import { AsyncLocalStorage } from 'node:async_hooks';
import { delay, waitUntil } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { fakeClock } from '../support/fake-clock.js';
import { takeWarnings } from '../support/leak-guard.js';
import { deferred, rejection, sleep, throwing, turn } from '../support/promises.js';

describe('waitUntil', () => {
  const boom = new Error('boom');

  it('asks at once, then 100 ms after each answer, until one is truthy', async () => {
    const [clock, slow] = [fakeClock(), deferred()];
    const answers = [0, slow.promise, 'up'];
    const wait = waitUntil(() => answers.shift());
    clock.tick(99);
    expect(answers).to.have.length(2);
    clock.tick(1000);
    slow.resolve(false);
    await turn();
    clock.tick(99);
    expect(answers).to.have.length(1);
    clock.tick(1);
    expect(await wait).to.equal('up');
  });

  it('rejects with what the probe throws, now or later', async () => {
    const probes = [() => false, throwing(boom)];
    expect(await rejection(waitUntil(() => probes.shift()(), { interval: 0 }))).to.equal(boom);
    expect(await rejection(waitUntil(() => Promise.reject(boom)))).to.equal(boom);
  });

  it('stops a probe that is under way, quietly', async () => {
    for (const probe of [(signal) => sleep(9000, 0, { signal }), () => delay(9000)]) {
      expect((await rejection(waitUntil(probe, { timeout: 1 }))).code).to.equal('ETIMEDOUT');
    }
  });

  it('stops a probe that aborts the wait itself', async () => {
    const stop = new AbortController();
    const wait = waitUntil(() => stop.abort('stop') ?? delay(9000), { signal: stop.signal });
    expect(await rejection(wait)).to.equal('stop');
  });

  it('asks no more after the end, and warns of a late failure', async () => {
    const [answer, failure] = [deferred(), deferred()];
    waitUntil(() => answer.promise).cancel();
    waitUntil(() => failure.promise).cancel();
    answer.resolve(false);
    failure.reject(boom);
    expect((await takeWarnings()).map(({ cause }) => cause)).to.eql([boom]);
  });

  it("runs the probe in the caller's context", async () => {
    const [storage, seen] = [new AsyncLocalStorage(), []];
    const probe = async () => seen.push(storage.getStore()) === 3;
    await storage.run('mine', () => waitUntil(probe, { interval: 0 }));
    expect(seen).to.eql(['mine', 'mine', 'mine']);
  });

  itRejects([
    [TYPE, 'probe', () => waitUntil(true)],
    [RANGE, 'options.interval', () => waitUntil(() => true, { interval: -1 })],
  ]);
});
