import { getEventListeners, getMaxListeners } from 'node:events';
import { CompletionSource } from 'awaitkit';
import { expect } from 'chai';
import { fakeClock } from '../support/fake-clock.js';
import { resultOfScript } from '../support/processes.js';
import { isCollected, rejection } from '../support/promises.js';

describe('signal', () => {
  it('wins over a bad timeout when it is already aborted', async () => {
    const { promise } = new CompletionSource({ signal: AbortSignal.abort('early'), timeout: -1 });
    expect(await rejection(promise)).to.equal('early');
  });

  it('has no listener left after 20 finished waits, and keeps none of them', async () => {
    const { signal } = new AbortController();
    const finish = () => {
      const source = new CompletionSource({ signal });
      source.resolve();
      return new WeakRef(source.promise);
    };
    const references = Array.from({ length: 20 }, finish);
    expect(getEventListeners(signal, 'abort')).to.eql([]);
    expect(await isCollected(references.at(-1))).to.equal(true);
  });

  it('still aborts when another listener stops propagation', async () => {
    const stop = new AbortController();
    stop.signal.addEventListener('abort', (event) => event.stopImmediatePropagation());
    const { promise } = new CompletionSource({ signal: stop.signal });
    stop.abort('stop');
    expect(await rejection(promise)).to.equal('stop');
  });

  it('cancels 10,000 waits in order through one listener, and keeps its limit', () => {
    const [stop, order] = [new AbortController(), []];
    const limit = getMaxListeners(stop.signal);
    for (let index = 0; index < 10_000; index++) {
      new CompletionSource({ signal: stop.signal }).defer(() => order.push(index));
    }
    expect(getEventListeners(stop.signal, 'abort')).to.have.length(1);
    stop.abort();
    expect(order).to.eql([...Array(10_000).keys()]);
    expect(getMaxListeners(stop.signal)).to.equal(limit);
  });
});

describe('timeout', () => {
  it('names what was awaited and for how long', async () => {
    const clock = fakeClock();
    const source = new CompletionSource({ timeout: 500, label: 'a reply' });
    clock.tick(499);
    expect(source.state).to.equal('pending');
    clock.tick(1);
    expect(await rejection(source.promise)).to.include({
      name: 'TimeoutError',
      code: 'ETIMEDOUT',
      message: 'Timed out after 500 ms waiting for a reply',
    });
  });

  it('is none at Infinity', () => {
    const clock = fakeClock();
    const source = new CompletionSource({ timeout: Infinity });
    expect([source.state, clock.countTimers()]).to.eql(['pending', 0]);
  });

  it('is the next timer turn at 0', async () => {
    const source = new CompletionSource({ timeout: 0 });
    await Promise.resolve();
    expect(source.state).to.equal('pending');
    expect((await rejection(source.promise)).code).to.equal('ETIMEDOUT');
  });

  it('fires on time past 2 ** 31', async () => {
    const clock = fakeClock();
    const source = new CompletionSource({ timeout: 2 ** 32 + 5 });
    clock.tick(2 ** 32 + 4);
    expect(source.state).to.equal('pending');
    clock.tick(1);
    expect((await rejection(source.promise)).code).to.equal('ETIMEDOUT');
  });

  it('keeps the process alive', async () => {
    const code = await resultOfScript(`
      const { promise } = new kit.CompletionSource({ timeout: 50 });
      promise.catch((error) => console.log(JSON.stringify(error.code)));`);
    expect(code).to.equal('ETIMEDOUT');
  });
});
