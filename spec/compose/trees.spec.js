import { EventEmitter, getEventListeners } from 'node:events';
import {
  all,
  cancellable,
  CompletionSource,
  delay,
  fromCallback,
  race,
  waitForEvent,
} from 'awaitkit';
import { expect } from 'chai';
import fc from 'fast-check';
import { fakeClock } from '../support/fake-clock.js';
import { takeUnhandled, takeWarnings } from '../support/leak-guard.js';
import { throwing, turn } from '../support/promises.js';
import { TreeModel } from '../support/tree-model.js';

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const limits = { signal: sometimes(fc.nat(3)), timeout: sometimes(fc.nat(100)) };
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 4 }, tie('leaf'), tie('many'), tie('many'), tie('one')),
  leaf: fc.record({
    kind: fc.constantFrom('event', 'callback', 'delay', 'source'),
    key: fc.nat(2),
    ms: fc.nat(50),
    throws: fc.constantFrom(false, false, true),
    children: fc.constant([]),
    ...limits,
  }),
  many: fc.record({
    kind: fc.constantFrom('race', 'all', 'aggregate'),
    children: fc.array(tie('tree'), { minLength: 1, maxLength: 3 }),
    ...limits,
  }),
  one: fc.record({
    kind: fc.constantFrom('wrap', 'job'),
    children: fc.tuple(tie('tree')),
    ...limits,
  }),
}));
const action = fc.record({
  kind: fc.constantFrom('fire', 'fire', 'fire', 'fail', 'tick', 'cancel', 'abort'),
  pick: fc.nat(30),
});

/** The real thing, behind the same two methods as the model. */
class RealTree {
  emitter = new EventEmitter();
  stops = [0, 1, 2, 3].map(() => new AbortController());
  waits = [];
  cleanups = [];
  callbacks = [];

  constructor(root, clock) {
    this.clock = clock;
    this.#build(root).catch(() => {});
  }

  #build(node) {
    const id = this.waits.push(undefined) - 1;
    const options = { signal: this.stops[node.signal]?.signal, timeout: node.timeout };
    const inputs = () => node.children.map((child) => this.#build(child));
    const count = () => void this.cleanups.push(id);
    const listen = (done) => void this.callbacks.push({ key: node.key, done });
    const makers = {
      event: () => {
        const filter = node.throws ? throwing('filter') : undefined;
        return waitForEvent(this.emitter, `fire ${node.key}`, {
          ...options,
          filter,
          rejectionEvents: [`fail ${node.key}`],
        });
      },
      callback: () =>
        fromCallback(listen, {
          ...options,
          onCancel: () => count() ?? (node.throws && throwing('hook')()),
        }),
      source: () => {
        const source = new CompletionSource(options);
        listen((error, value) => (error ? source.reject(error) : source.resolve(value)));
        source.defer(count);
        return source.promise;
      },
      delay: () => delay(node.ms, options),
      race: () => race(inputs(), options),
      all: () => all(inputs(), options),
      aggregate: () => all(inputs(), { ...options, aggregate: true }),
      wrap: () => cancellable(inputs()[0], options),
      job: () => cancellable(() => inputs()[0], options),
    };
    return (this.waits[id] = makers[node.kind]());
  }

  act({ kind, pick }) {
    if (kind === 'tick') this.clock.tick(pick);
    else if (kind === 'cancel') this.waits[pick % this.waits.length].cancel('cancelled');
    else if (kind === 'abort') this.stops[pick % 4].abort('aborted');
    else {
      this.emitter.emit(`${kind} ${pick % 3}`, pick);
      const waiting = this.callbacks.filter(({ key }) => key === pick % 3);
      for (const { done } of waiting) done(kind === 'fail' && 'failed', pick);
    }
  }
}

const describeError = (error) => error.errors?.map(describeError) ?? error.name ?? error;

describe('random trees of waits', () => {
  it('settle as a model says, clean up once, and leave nothing', async () => {
    const clock = fakeClock();
    const property = fc.asyncProperty(
      tree,
      fc.array(action, { maxLength: 12 }),
      async (root, actions) => {
        const [real, model] = [new RealTree(root, clock), new TreeModel(root)];
        for (const each of [...actions, { kind: 'cancel', pick: 0 }]) {
          real.act(each);
          model.act(each);
          await turn();
        }

        expect([clock.countTimers(), real.emitter.eventNames(), await takeUnhandled()]).to.eql([
          0,
          [],
          [],
        ]);
        expect(real.stops.flatMap(({ signal }) => getEventListeners(signal, 'abort'))).to.eql([]);
        expect(real.cleanups).to.eql(model.cleanups);
        expect(await takeWarnings()).to.have.length(model.warnings);
        const outcomes = real.waits.map((wait) =>
          wait.then(
            (value) => ({ value }),
            (error) => ({ error: describeError(error) }),
          ),
        );
        expect(await Promise.all(outcomes)).to.eql(model.waits.map(({ outcome }) => outcome));
      },
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 7), numRuns: 1000 });
  }).timeout(120_000);
});
