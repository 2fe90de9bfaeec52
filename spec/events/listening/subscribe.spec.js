import { EventEmitter, getEventListeners } from 'node:events';
import { iterateEvents, waitForEvent } from 'awaitkit';
import { expect } from 'chai';
import EventEmitter3 from 'eventemitter3';
import fc from 'fast-check';
import { expectPending, isCollected } from '../../support/promises.js';

/** The plain way: one listener a wait. */
function modelWait(emitter, name, { filter }) {
  let pending = true;
  const cancel = () => {
    pending = false;
    emitter.off(name, listener);
  };
  const listener = (value) => pending && filter(value) && cancel();
  emitter.on(name, listener);
  return { cancel };
}

/** Plays steps on an emitter, and returns all that the waits and the user's listeners saw. */
function play(steps, emitter, wait) {
  const [log, waits, listeners] = [[], [], []];
  let emits = 0;
  const perform = ({ kind, name, pick, inner }) => {
    if (kind === 'wait') {
      const id = waits.length;
      const filter = (value) => log.push(`wait ${id} saw ${value}`) && value % 3 >= pick % 3;
      waits.push(wait(emitter, name, { filter, rejectionEvents: [] }));
    } else if (kind === 'emit') {
      try {
        log.push(`heard: ${emitter.emit(name, emits++)}`);
      } catch (error) {
        log.push(error);
      }
    } else if (kind === 'cancel') waits[pick % waits.length]?.cancel();
    else if (kind === 'off') listeners[pick % listeners.length]?.();
    else if (kind === 'removeAllListeners') emitter.removeAllListeners(name);
    else {
      const [id, todo] = [listeners.length, [...inner]];
      const listener = (value) => {
        log.push(`listener ${id} saw ${value}`);
        todo.splice(0).forEach(perform);
        if (pick % 7 === 0) throw `listener ${id} threw`;
      };
      listeners.push(() => emitter.off(name, listener));
      (emitter[kind] ?? emitter.on).call(emitter, name, listener);
    }
  };
  steps.forEach(perform);
  for (const each of waits) each.cancel();
  return [log, emitter.listenerCount('a'), emitter.listenerCount('b')];
}

const KINDS = 'wait wait wait emit emit cancel on on once prependListener off removeAllListeners';
const step = (depth) =>
  fc.record({
    kind: fc.constantFrom(...KINDS.split(' ')),
    name: fc.constantFrom('a', 'a', 'a', 'b'),
    pick: fc.nat(20),
    inner: depth === 0 ? fc.constant([]) : fc.array(step(depth - 1), { maxLength: 3 }),
  });

describe('waits that share a listener', () => {
  const emitters = {
    EventEmitter: () => new EventEmitter().setMaxListeners(0),
    eventemitter3: () => new EventEmitter3(),
  };
  for (const [kind, make] of Object.entries(emitters)) {
    it(`cannot be told from waits with a listener each, on ${kind}`, () => {
      const property = fc.property(fc.array(step(2), { maxLength: 40, size: 'max' }), (steps) => {
        expect(play(steps, make(), waitForEvent)).to.eql(play(steps, make(), modelWait));
      });
      fc.assert(property, { seed: 8, numRuns: 1000 });
    });
  }

  const crowds = {
    EventEmitter: [() => new EventEmitter(), (emitter) => emitter.emit('a')],
    EventTarget: [() => new EventTarget(), (target) => target.dispatchEvent(new Event('a'))],
  };
  for (const [kind, [make, emit]] of Object.entries(crowds)) {
    it(`take one listener for 10,000 waits on an ${kind}, and settle in order`, async () => {
      const [emitter, { signal }, order] = [make(), new AbortController(), []];
      const indexes = [...Array(10_000).keys()];
      const waits = indexes.map((id) =>
        waitForEvent(emitter, 'a', { signal }).then(() => order.push(id)),
      );
      expect(getEventListeners(emitter, 'a')).to.have.length(1);
      emit(emitter);
      await Promise.all(waits);
      expect(order).to.eql(indexes);
      expect([...getEventListeners(emitter, 'a'), ...getEventListeners(signal, 'abort')]).to.eql(
        [],
      );
    });
  }

  it('raise no warning among listeners that come and go, or that fill the limit', async () => {
    for (const others of [0, 4, 8]) {
      const [emitter, waits] = [new EventEmitter(), []];
      for (let count = 0; count < others; count++) emitter.on('a', () => {});
      for (let count = 0; count < 100; count++) {
        emitter.off('a', Date).on('a', Date);
        waits.push(waitForEvent(emitter, 'a'));
      }
      expect(emitter.listenerCount('a')).to.be.at.most(others + 6);
      emitter.emit('a', 1);
      expect(await Promise.all(waits)).to.eql(Array(100).fill(1));
      expect(emitter.getMaxListeners()).to.equal(10);
    }
  });

  it('do not hear what an emitter replays for a newcomer', async () => {
    const emitter = new EventEmitter();
    let count = 0;
    emitter.on = (name, listener) => listener(count++) ?? emitter.addListener(name, listener);
    const both = [1, 2].map(() => iterateEvents(emitter, 'a', { rejectionEvents: [], limit: 2 }));
    emitter.emit('a', 'live');
    expect(await Promise.all(both.map((events) => events.toArray()))).to.eql([
      [0, 'live'],
      [1, 'live'],
    ]);
  });

  it('do not join a listener that was copied to another event', async () => {
    const emitter = new EventEmitter();
    const first = waitForEvent(emitter, 'a');
    emitter.on('b', emitter.listeners('a')[0]);
    const second = waitForEvent(emitter, 'b');
    emitter.emit('a', 1);
    await expectPending(second);
    emitter.emit('b', 2);
    expect([await first, await second]).to.eql([1, 2]);
  });

  it('each get a listener from an emitter that does not list them', async () => {
    const handlers = new Set();
    const emitter = {
      on: (_, f) => handlers.add(f),
      off: (_, f) => handlers.delete(f),
      listeners() {},
    };
    waitForEvent(emitter, 'a', { rejectionEvents: [] });
    handlers.clear();
    const wait = waitForEvent(emitter, 'a', { rejectionEvents: [] });
    for (const handler of handlers) handler(1);
    expect([await wait, handlers.size]).to.eql([1, 0]);
  });

  it('are let go of while others stay', async () => {
    const emitter = new EventEmitter();
    const start = () => new WeakRef(waitForEvent(emitter, 'a'));
    const cancel = (reference) => reference.deref().cancel();
    const [first, stays, last] = [start(), waitForEvent(emitter, 'a'), start()];
    for (const reference of [first, last]) {
      cancel(reference);
      expect(await isCollected(reference)).to.equal(true);
    }
    emitter.emit('a', 1);
    expect(await stays).to.equal(1);
  });
});
