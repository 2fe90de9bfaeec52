import assert from 'node:assert';
import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { types } from 'node:util';
import { CompletionSource, delay, iterateEvents, mapAll } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { takeWarnings } from '../support/leak-guard.js';
import { isAlive } from '../support/processes.js';
import { IDLE, node } from '../support/programs.js';
import { deferred, expectPending, rejection, sleep, throwing, turn } from '../support/promises.js';
import { randomSource, SEED } from '../support/random.js';

/** What `mapAll` must do, in plain data. An item is 'value', 'throw' or 'wait'. */
class PoolModel {
  taken = 0;
  running = new Set();
  failures = [];
  isExhausted = false;
  outcome;

  constructor(kinds, options) {
    Object.assign(this, { kinds, ...options });
    this.fill();
  }

  fill() {
    while (!this.outcome && !this.isExhausted && this.running.size < this.concurrency) {
      if (this.taken === this.kinds.length) this.isExhausted = true;
      else if (this.kinds[this.taken++] === 'wait') this.running.add(this.taken - 1);
      else if (this.kinds[this.taken - 1] === 'throw') this.fail(this.taken - 1);
    }
    if (this.outcome || !this.isExhausted || this.running.size > 0) return;
    const errors = this.failures.sort((a, b) => a - b);
    this.outcome = errors.length > 0 ? { error: errors } : { value: [...this.kinds.keys()] };
  }

  fail(index) {
    if (this.aggregate) this.failures.push(index);
    else this.outcome = { error: index };
  }

  settle(index, succeeds) {
    this.running.delete(index);
    if (!succeeds) this.fail(index);
    this.fill();
  }
}

async function compareWithModel(seed) {
  const { below, chance, pick } = randomSource(seed);
  const kinds = Array.from({ length: below(12) }, () =>
    chance(0.05) ? 'throw' : pick(['value', 'wait', 'wait']),
  );
  const options = { concurrency: pick([1, 2, 3, Infinity]), aggregate: chance(0.3) };
  const [sources, seen] = [new Map(), { taken: 0, isClosed: false, cleaned: 0, open: 0 }];
  function* items() {
    try {
      for (const kind of kinds) yield (seen.taken++, kind);
    } finally {
      seen.isClosed = true;
    }
  }
  async function* asyncItems() {
    yield* items();
  }
  const mapper = (kind, { index, signal }) => {
    if (kind === 'throw') throw index;
    if (kind === 'value') return index;
    const isPlain = chance(0.5);
    const source = new CompletionSource(isPlain ? { signal } : {});
    sources.set(index, source);
    source.defer(() =>
      (source.state === 'cancelled' ? turn() : undefined)?.then(() => seen.cleaned++),
    );
    return isPlain ? withFinally(source) : source.promise;
  };
  async function withFinally(source) {
    seen.open++;
    try {
      return await source.promise;
    } finally {
      if (source.state === 'cancelled') await turn();
      seen.open--;
    }
  }
  const wait = mapAll(chance(0.5) ? items() : asyncItems(), mapper, options);
  const outcome = wait.then(
    (value) => ({ value, ...seen }),
    (error) => ({ error: error.errors ?? error, ...seen }),
  );
  const model = new PoolModel(kinds, options);
  for (await turn(); !model.outcome; await turn()) {
    expect(seen.taken, `seed ${seed}`).to.equal(model.taken);
    const [index, succeeds] = [pick([...model.running]), chance(0.85)];
    if (chance(0.05)) {
      model.outcome = { error: 'cancelled' };
      wait.cancel('cancelled');
    } else {
      model.settle(index, succeeds);
      sources.get(index)[succeeds ? 'resolve' : 'reject'](index);
    }
  }
  const expected = { taken: model.taken, isClosed: true, cleaned: model.running.size, open: 0 };
  expect(await outcome, `seed ${seed}`).to.eql({ ...model.outcome, ...expected });
}

describe('mapAll', () => {
  it('does what a plain model does, with failures and cancels at any point', async () => {
    for (let round = 0; round < 1000; round++) await compareWithModel(SEED * 10_000 + round);
  });

  it('gives the results in the order of the items, of any iterable', async () => {
    const slowFirst = (item, { index }) => delay(index === 0 ? 5 : 0).then(() => item + index);
    expect(await mapAll('ab', slowFirst)).to.eql(['a0', 'b1']);
    expect(await mapAll(new Map([[1, 2]]), ([a, b]) => a + b)).to.eql([3]);
    expect(await mapAll([], expect.fail)).to.eql([]);
  });

  it('maps 200,000 plain values without a deep stack', async () => {
    expect(await mapAll(Array(200_000).keys(), Number, { concurrency: 1 })).to.have.length(200_000);
  });

  it('has ended the other commands when it rejects with the first failure', async () => {
    const runs = [];
    const start = (code) => runs[runs.push(node(code)) - 1];
    const error = await rejection(
      mapAll([IDLE, 'process.exit(3)', IDLE], start, { concurrency: 2 }),
    );
    expect(error.exitCode).to.equal(3);
    expect(runs.map(({ child }) => isAlive(child.pid))).to.eql([false, false]);
  });

  it('lets any number of calls listen to its signal', async () => {
    const listen = (_, { signal }) => sleep(1, 'woke', { signal });
    expect(await mapAll(Array(2000), listen)).to.have.length(2000);
    expect(await takeWarnings()).to.eql([]);
  });

  it('says in a timeout how far it got, and shows its caller', async () => {
    const publish = async () => [await mapAll([0, 9000], (ms) => ms && delay(ms), { timeout: 5 })];
    const error = await rejection(publish());
    expect(error.message).to.include('1 done and 1 under way');
    expect(error.stack).to.include('publish');
  });

  it('counts in a timeout the failures that aggregate has collected', async () => {
    const mapper = (ms) => (ms ? delay(ms) : Promise.reject(new Error('refused')));
    const error = await rejection(mapAll([0, 0, 9000], mapper, { aggregate: true, timeout: 5 }));
    expect(error.message).to.include('2 done (2 failed) and 1 under way');
  });

  it("calls the mapper in the caller's context", async () => {
    const storage = new AsyncLocalStorage();
    const gate = deferred();
    const read = () => gate.promise.then(() => storage.getStore());
    const wait = storage.run('mine', () => mapAll([1, 2], read, { concurrency: 1 }));
    gate.resolve();
    expect(await wait).to.eql(['mine', 'mine']);
  });

  it('can be cancelled by the mapper and by the items', async () => {
    for (const where of ['mapper', 'items']) {
      const [controller, log] = [new AbortController(), []];
      const stopIn = (place) => place === where && controller.abort('enough');
      function* items() {
        try {
          yield stopIn('items');
          yield log.push('second item');
        } finally {
          log.push('closed');
        }
      }
      const mapper = () => (stopIn('mapper'), delay(9000));
      expect(await rejection(mapAll(items(), mapper, controller))).to.equal('enough');
      expect(log).to.eql(['closed']);
    }
  });

  it('leaves out cancellations with aggregate, and counts a failure of the items', async () => {
    function* items() {
      yield* [() => delay(1, { signal: AbortSignal.abort('no') }), throwing('mapper')];
      throw 'items';
    }
    const { errors } = await rejection(mapAll(items(), (job) => job(), { aggregate: true }));
    expect(errors).to.eql(['mapper', 'items']);
  });

  it('ends the waits on its signal when it rejects with aggregate', async () => {
    const left = [];
    const mapper = (_, { signal }) => left.push(delay(9000, { signal })) && Promise.reject('bad');
    await rejection(mapAll([1], mapper, { aggregate: true }));
    expect(left[0].cancel()).to.equal(false);
  });

  it('warns of the options of p-map', async () => {
    await mapAll([], Number, { stopOnError: false });
    expect((await takeWarnings()).join()).to.include('aggregate');
  });

  describe('closes its items', () => {
    it('and waits for that', async () => {
      const gate = deferred();
      async function* items() {
        try {
          yield 1;
        } finally {
          await gate.promise;
        }
      }
      const wait = mapAll(items(), throwing('bad'));
      await expectPending(wait);
      gate.resolve();
      expect(await rejection(wait)).to.equal('bad');
    });

    it('but is not held up by a read that never ends', async () => {
      async function* stuck() {
        yield await deferred().promise;
      }
      expect((await rejection(mapAll(stuck(), Number, { timeout: 1 }))).code).to.equal('ETIMEDOUT');
    });

    it('nor for ever by a close that never ends', async () => {
      const stream = new ReadableStream({
        pull: (controller) => controller.enqueue(1),
        cancel: () => deferred().promise,
      });
      const mapper = () => delay(Infinity);
      expect(
        (await rejection(mapAll(stream, mapper, { concurrency: 1, timeout: 20 }))).code,
      ).to.equal('ETIMEDOUT');
      expect(String(await takeWarnings())).to.include('have not closed after 5000 ms');
    });

    it('if they are a silent stream', async () => {
      const stream = new PassThrough();
      await rejection(mapAll(stream, String, { timeout: 1 }));
      expect(stream.destroyed).to.equal(true);
    });

    for (const options of [{ timeout: 1 }, { concurrency: 0 }, { signal: AbortSignal.abort() }]) {
      it(`if they are events, after ${Object.keys(options)} has ended it`, async () => {
        const emitter = new EventEmitter();
        await rejection(mapAll(iterateEvents(emitter, 'item'), String, options));
        expect(emitter.eventNames()).to.eql([]);
      });
    }

    it('unless they have failed, which cancels the calls under way', async () => {
      const reads = [Promise.resolve({ value: 9000 }), Promise.reject('broken')];
      const iterator = { next: () => reads.shift(), return: expect.fail };
      const items = { [Symbol.asyncIterator]: () => iterator };
      expect(await rejection(mapAll(items, (ms) => delay(ms)))).to.equal('broken');
    });
  });

  itRejects([
    [TYPE, 'items', () => mapAll(Promise.resolve([]), String)],
    [TYPE, 'items', () => mapAll(undefined, String)],
    [TYPE, 'mapper', () => mapAll([1])],
    [RANGE, 'options.concurrency', () => mapAll([1], expect.fail, { concurrency: 0 })],
    [RANGE, 'options.concurrency', () => mapAll([1], expect.fail, { concurrency: 1.5 })],
    [TYPE, 'options.concurrency', () => mapAll([1], expect.fail, { concurrency: '4' })],
    [TYPE, 'options.aggregate', () => mapAll([1], expect.fail, { aggregate: 1 })],
    [TYPE, 'options', () => mapAll([1], expect.fail, 4)],
  ]);
});

describe("the context of mapAll's mapper", () => {
  it('is a plain object, which can be spread, compared and assigned to', async () => {
    await mapAll([1], (_, context) => {
      expect(types.isProxy(context)).to.equal(false);
      const copy = { ...context };
      assert.deepStrictEqual(context, { signal: copy.signal, index: 0 });
      expect(copy.signal).to.be.instanceOf(AbortSignal);
      context.signal = 'mine';
      expect(structuredClone(context)).to.eql({ signal: 'mine', index: 0 });
    });
  });

  it('can be assigned to when it is sealed', async () => {
    await mapAll([1], (_, context) => {
      Object.seal(context).signal = 'mine';
      expect(context.signal).to.equal('mine');
    });
  });

  it('keeps its signal when an object that inherits from it is given another', async () => {
    await mapAll([1], (_, context) => {
      const step = Object.create(context);
      step.signal = 'mine';
      expect({ ...step }).to.eql({ signal: 'mine' });
      expect(context.signal).to.be.instanceOf(AbortSignal);
    });
  });
});
