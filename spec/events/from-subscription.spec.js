import { fromSubscription } from 'awaitkit';
import { expect } from 'chai';
import { BehaviorSubject, interval, throwError } from 'rxjs';
import { itRejects, TYPE } from '../support/bad-arguments.js';
import { deferred, expectPending, rejection, throwing } from '../support/promises.js';

const observe = (observable) => (next, error) => observable.subscribe({ next, error });

describe('fromSubscription', () => {
  const boom = new Error('boom');

  it('gives the first match of an RxJS observable, and unsubscribes', async () => {
    expect(await fromSubscription(observe(interval(1)), { filter: (tick) => tick === 2 })).to.equal(
      2,
    );
  });

  it('unsubscribes from a store that answers before subscribe returns', async () => {
    const store = new BehaviorSubject('now');
    const value = fromSubscription(observe(store));
    expect(store.observed).to.equal(false);
    expect(await value).to.equal('now');
  });

  it('waits for an async teardown even then', async () => {
    const gate = deferred();
    const value = fromSubscription((next) => next(1) ?? next(2) ?? (() => gate.promise));
    await expectPending(value);
    gate.resolve();
    expect(await value).to.equal(1);
  });

  it('rejects with a failure, or with what subscribe throws', async () => {
    expect(await rejection(fromSubscription(observe(throwError(() => boom))))).to.equal(boom);
    expect(await rejection(fromSubscription(throwing(boom)))).to.equal(boom);
  });

  it('calls each kind of teardown as a method', () => {
    for (const method of ['unsubscribe', 'dispose', Symbol.dispose]) {
      const teardown = {
        [method]() {
          this.done = true;
        },
      };
      fromSubscription(() => teardown).cancel();
      expect(teardown.done).to.equal(true);
    }
  });

  itRejects([
    [TYPE, 'subscribe', () => fromSubscription({})],
    [TYPE, 'the result of subscribe', () => fromSubscription((next) => next(1))],
    [TYPE, 'options.filter', () => fromSubscription(() => () => {}, { filter: null })],
  ]);
});
