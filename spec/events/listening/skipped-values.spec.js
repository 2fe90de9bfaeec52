import { EventEmitter } from 'node:events';
import { fromSubscription, iterateEvents, waitForEvent } from 'awaitkit';
import { expect } from 'chai';
import { isCollected, rejection } from '../../support/promises.js';

const timeout = 20;
const WAITS = {
  waitForEvent: (emitter, filter) => waitForEvent(emitter, 'a', { filter, timeout }),
  fromSubscription: (emitter, filter) =>
    fromSubscription((next) => emitter.on('a', next) && (() => emitter.off('a', next)), {
      filter,
      timeout,
    }),
  iterateEvents: (emitter, filter) => iterateEvents(emitter, 'a', { filter, timeout }).next(),
  toArray: (emitter, filter) => iterateEvents(emitter, 'a', { filter }).toArray({ timeout }),
  next(emitter, filter) {
    const iterator = iterateEvents(emitter, 'a', { filter });
    return iterator.next({ timeout }).finally(() => iterator.return());
  },
};

for (const [name, start] of Object.entries(WAITS)) {
  describe(`the timeout of ${name} with a filter`, () => {
    async function messageAfter(count, filter = () => false) {
      const emitter = new EventEmitter();
      const wait = start(emitter, filter);
      for (let sent = 0; sent < count; sent++) emitter.emit('a', 'secret');
      return (await rejection(wait)).message;
    }

    it('adds how many values were skipped, and nothing else', async () => {
      const plain = await messageAfter(0);
      expect(plain).not.to.include('filter');
      expect(await messageAfter(1)).to.equal(`${plain} (the filter skipped 1 value)`);
      expect(await messageAfter(2000)).to.equal(`${plain} (the filter skipped 2000 values)`);
    });

    it('counts a promised answer only once it has come', async () => {
      const answers = [Promise.resolve(false), new Promise(() => {})];
      expect(await messageAfter(3, () => answers.shift())).to.include('skipped 1 value)');
    });
  });
}

describe('a settled fromSubscription', () => {
  it('does not keep its filter alive for the count', async () => {
    function start() {
      const filter = () => true;
      const subscribe = (next) => next(1) ?? (() => {});
      return [fromSubscription(subscribe, { filter }), new WeakRef(filter)];
    }
    const [wait, filter] = start();
    await wait;
    expect([await isCollected(filter), await wait]).to.eql([true, 1]);
  });
});
