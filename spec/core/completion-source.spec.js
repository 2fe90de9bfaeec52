import { getEventListeners } from 'node:events';
import { inspect } from 'node:util';
import { AbortError, CompletionSource, TimeoutError } from 'awaitkit';
import { expect } from 'chai';
import { itThrows, RANGE, TYPE } from '../support/bad-arguments.js';
import { fakeClock } from '../support/fake-clock.js';
import { takeUnhandled, takeWarnings } from '../support/leak-guard.js';
import { deferred, expectPending, isCollected, rejection, turn } from '../support/promises.js';

const boom = new Error('boom');

function permutations(items) {
  if (items.length <= 1) return [items];
  return items.flatMap((item) =>
    permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
  );
}

describe('CompletionSource', () => {
  const endings = {
    resolve: { state: 'fulfilled', act: ({ source }) => source.resolve(1), is: (got) => got === 1 },
    reject: {
      state: 'rejected',
      act: ({ source }) => source.reject(boom),
      is: (got) => got === boom,
    },
    cancel: {
      state: 'cancelled',
      act: ({ source }) => source.cancel('no'),
      is: (got) => got === 'no',
    },
    abort: {
      state: 'cancelled',
      act: ({ stop }) => stop.abort('stop'),
      is: (got) => got === 'stop',
    },
    timeout: {
      state: 'cancelled',
      act: ({ clock }) => void clock.tick(50),
      is: (got) => got instanceof TimeoutError,
    },
    dispose: {
      state: 'cancelled',
      act: ({ source }) => source.promise[Symbol.dispose](),
      is: (got) => got instanceof AbortError,
    },
  };
  const cleanups = {
    'a plain clean-up': () => {},
    'an async clean-up': () => turn(),
    'a clean-up that settles its source again': (source) => {
      expect([source.resolve(2), source.reject(3), source.cancel(4)]).to.eql([false, false, false]);
    },
    'a clean-up that throws': () => {
      throw new SyntaxError('clean-up');
    },
  };

  for (const [kind, cleanup] of Object.entries(cleanups)) {
    it(`lets the first ending decide, in each of their 720 orders, with ${kind}`, async () => {
      const clock = fakeClock();
      const throws = kind.endsWith('throws');
      for (const order of permutations(Object.keys(endings))) {
        const stop = new AbortController();
        const source = new CompletionSource({ signal: stop.signal, timeout: 50 });
        const first = endings[order[0]];
        const statesSeen = [];
        source.defer(() => statesSeen.push(source.state) && cleanup(source));
        expect(source.state).to.equal('pending');

        const decided = [first.act({ source, stop, clock })];
        expect([clock.countTimers(), getEventListeners(stop.signal, 'abort')]).to.eql([0, []]);
        decided.push(...order.slice(1).map((name) => endings[name].act({ source, stop, clock })));

        expect(decided[0]).not.to.equal(false);
        expect(decided.slice(1)).not.to.include(true);
        expect(statesSeen).to.eql([first.state]);
        const [outcome] = await Promise.allSettled([source.promise]);
        expect(source.outcome).to.eql(outcome);
        const result = outcome.value ?? outcome.reason;
        if (!throws) expect([source.state, first.is(result)]).to.eql([first.state, true]);
        else if (order[0] === 'resolve') expect(result).to.be.instanceOf(SyntaxError);
        else {
          expect([first.is(result.errors[0]), result.errors[1].name]).to.eql([true, 'SyntaxError']);
        }
      }
      // One for each order that starts with cancel, abort or dispose.
      expect(await takeWarnings()).to.have.length(throws ? 360 : 0);
    });
  }

  it('gives a native promise whose then gives a plain one', () => {
    const { promise } = new CompletionSource();
    expect(Object.getPrototypeOf(promise)).to.equal(Promise.prototype);
    expect(Promise.resolve(promise)).to.equal(promise);
    expect(promise.then(String)).not.to.have.property('cancel');
  });

  it('has no outcome while pending', async () => {
    const source = new CompletionSource();
    await expectPending(source.promise);
    expect(source.outcome).to.equal(undefined);
  });

  it('has functions that work detached', async () => {
    const [{ resolve, ...a }, { reject, ...b }, { cancel, ...c }, d] = [1, 2, 3, 4].map(
      () => new CompletionSource(),
    );
    const { cancel: cancelPromise } = d.promise;
    expect([resolve(1), reject(2), cancel(3), cancelPromise(4)]).to.eql([true, true, true, true]);
    const rejections = [b, c, d].map(({ promise }) => rejection(promise));
    expect(await Promise.all([a.promise, ...rejections])).to.eql([1, 2, 3, 4]);
  });

  it('rejects with an AbortError when cancelled without a reason, and with any reason as it is', async () => {
    const source = new CompletionSource();
    source.cancel();
    expect(await rejection(source.promise)).to.include({ name: 'AbortError', code: 'ABORT_ERR' });
    for (const reason of [null, 0, '']) {
      const { promise } = new CompletionSource();
      promise.cancel(reason);
      expect(await rejection(promise)).to.equal(reason);
    }
  });

  it('shows its label and state in console.log', () => {
    const [pending, done, stopped] = [1, 2, 3].map(
      () => new CompletionSource({ label: 'a reply' }),
    );
    done.resolve(5);
    stopped.cancel('no');
    expect([pending, done, stopped].map((source) => inspect(source))).to.eql([
      "CompletionSource { label: 'a reply', state: 'pending' }",
      "CompletionSource { label: 'a reply', state: 'fulfilled', value: 5 }",
      "CompletionSource { label: 'a reply', state: 'cancelled', reason: 'no' }",
    ]);
  });

  describe('given a thenable', () => {
    it('follows it, and takes no other result meanwhile', async () => {
      const [source, input] = [new CompletionSource(), deferred()];
      expect(source.resolve(input.promise)).to.equal(true);
      expect([source.state, source.resolve(2), source.reject(3)]).to.eql(['pending', false, false]);
      input.resolve(1);
      expect(await source.promise).to.equal(1);
    });

    it('rejects as it does, also when `then` throws or cannot be read', async () => {
      const fail = () => {
        throw boom;
      };
      for (const input of [Promise.reject(boom), { then: fail }, new Proxy({}, { get: fail })]) {
        const source = new CompletionSource();
        source.resolve(input);
        expect(await rejection(source.promise)).to.equal(boom);
        expect(source.state).to.equal('rejected');
      }
    });

    it('stays cancellable, and is then let go of by the thenable', async () => {
      const input = deferred();
      let source = new CompletionSource();
      source.resolve(input.promise);
      expect(source.cancel('no')).to.equal(true);
      expect(await rejection(source.promise)).to.equal('no');
      const reference = new WeakRef(source);
      source = undefined;
      expect(await isCollected(reference)).to.equal(true);
      input.reject(boom);
    });

    it('refuses its own promise', async () => {
      const source = new CompletionSource();
      source.resolve(source.promise);
      expect(await rejection(source.promise)).to.be.instanceOf(TypeError);
    });
  });

  describe('signal', () => {
    it('aborts with the reason on cancel, whether it was read before or after', () => {
      const [early, late] = [new CompletionSource(), new CompletionSource()];
      const { signal } = early;
      expect(signal.aborted).to.equal(false);
      early.cancel('a');
      late.cancel('b');
      expect([signal.reason, late.signal.reason, early.signal]).to.eql(['a', 'b', signal]);
    });

    it('does not abort on a result or a failure', async () => {
      const [good, bad] = [new CompletionSource(), new CompletionSource()];
      const signals = [good.signal, bad.signal];
      good.resolve();
      bad.reject(boom);
      await rejection(bad.promise);
      expect(signals.map(({ aborted }) => aborted)).to.eql([false, false]);
    });

    it('holds the promise back until the waits on it have cleaned up', async () => {
      const [outer, gate] = [new CompletionSource(), deferred()];
      new CompletionSource({ signal: outer.signal }).defer(() => gate.promise);
      outer.cancel('no');
      await expectPending(outer.promise);
      gate.resolve();
      expect(await rejection(outer.promise)).to.equal('no');
    });
  });

  describe('with nobody listening', () => {
    it('is quiet after cancel, dispose or abort', async () => {
      const stop = new AbortController();
      const sources = [{}, {}, {}, { signal: stop.signal }, { signal: AbortSignal.abort() }].map(
        (options) => new CompletionSource(options),
      );
      sources[0].cancel();
      sources[1].promise[Symbol.dispose]();
      await sources[2].promise[Symbol.asyncDispose]();
      stop.abort();
      expect(sources.map(({ state }) => state)).to.eql(Array(5).fill('cancelled'));
      expect(await takeUnhandled()).to.eql([]);
    });

    it('reports an error or a timeout, even if it is disposed afterwards', async () => {
      const clock = fakeClock();
      const [failed, late] = [new CompletionSource(), new CompletionSource({ timeout: 1 })];
      failed.reject(boom);
      clock.tick(1);
      await failed.promise[Symbol.asyncDispose]();
      late.cancel();
      expect((await takeUnhandled()).map(({ name }) => name)).to.eql(['Error', 'TimeoutError']);
    });
  });

  itThrows([
    [TYPE, 'options', () => new CompletionSource(null)],
    [TYPE, 'options', () => new CompletionSource(new AbortController().signal)],
    [TYPE, 'options.signal', () => new CompletionSource({ signal: new AbortController() })],
    [TYPE, 'options.timeout', () => new CompletionSource({ timeout: '5' })],
    [RANGE, 'options.timeout', () => new CompletionSource({ timeout: -1 })],
    [RANGE, 'options.timeout', () => new CompletionSource({ timeout: NaN })],
    [TYPE, 'options.label', () => new CompletionSource({ label: 5, timeout: 1000 })],
    [TYPE, 'cleanup', () => new CompletionSource().defer()],
  ]);
});
