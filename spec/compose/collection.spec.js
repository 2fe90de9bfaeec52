import { EventEmitter } from 'node:events';
import { all, cancellable, delay, iterateEvents, mapAll, race, whileRunning } from 'awaitkit';
import { expect } from 'chai';
import { fakeClock } from '../support/fake-clock.js';
import { takeWarnings } from '../support/leak-guard.js';
import { rejection } from '../support/promises.js';

describe('race and all, given an iterable,', () => {
  it('take a Set, a generator and the values of a Map as an array', async () => {
    function* waits() {
      yield delay(1).then(() => 'a');
      yield 'b';
    }
    expect(await all(new Set(waits()))).to.eql(['a', 'b']);
    expect(await all(waits())).to.eql(['a', 'b']);
    expect(await race(new Set([delay(9000), 'quick']))).to.equal('quick');
    expect(await race(new Map([['key', Promise.resolve(1)]]).values())).to.equal(1);
  });

  it('refuse a Map, point to its values, and end them', async () => {
    const wait = delay(9000);
    expect((await rejection(all(new Map([[1, wait]])))).message).to.include('.values()');
    expect((await rejection(wait)).name).to.equal('AbortError');
  });

  it('refuse a string and an async iterable', async () => {
    for (const inputs of ['ab', Object('ab'), { async *[Symbol.asyncIterator]() {} }]) {
      expect((await rejection(all(inputs))).code).to.equal('ERR_INVALID_ARG_TYPE');
    }
  });

  it('reject with what it throws, and end the waits that it gave before', async () => {
    const wait = delay(9000);
    function* failing() {
      yield wait;
      throw new Error('broken');
    }
    expect((await rejection(race(failing()))).message).to.equal('broken');
    expect((await rejection(wait)).name).to.equal('AbortError');
  });
});

describe('a timeout', () => {
  it("lists a few of the waits on a job's signal, and none that has settled", async () => {
    const clock = fakeClock();
    const job = (signal) => Promise.all([0, 9000].map((ms) => delay(ms, { signal })));
    const waits = [cancellable(job, { timeout: 20 }), whileRunning([], job, { timeout: 20 })];
    const pool = mapAll(Array(8), () => delay(9000), { timeout: 20 });
    clock.tick(20);
    const [{ message: ofPool }, ...errors] = await Promise.all([pool, ...waits].map(rejection));
    for (const { message } of errors) {
      expect(message.split('\n').slice(1)).to.eql(['- still waiting for a delay of 9000 ms']);
    }
    expect(ofPool).to.match(/(\n.* 9000 ms){5}\n.* 3 more$/);
  });
});

describe('race, given an iterator,', () => {
  it('warns, and points to next', async () => {
    await (await race([iterateEvents(new EventEmitter(), 'a')])).return();
    expect((await takeWarnings()).join()).to.include('.next()');
  });
});

describe('all, given a concurrency,', () => {
  it('warns, and points to mapAll', async () => {
    expect(await all([1], { concurrency: 4 })).to.eql([1]);
    expect((await takeWarnings()).join()).to.match(/no option "concurrency".*mapAll/);
  });
});
