import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';

export { sleep, turn };

/** What a promise rejects with. Fails if it fulfils. */
export function rejection(promise) {
  return promise.then(
    (value) => expect.fail(`expected a rejection, got ${inspect(value)}`),
    (error) => error,
  );
}

/** Fails unless a promise is still pending after a turn of the loop. Does not mark it as handled. */
export async function expectPending(promise) {
  await turn();
  expect(inspect(promise, { depth: 0 })).to.match(/^Promise \{\s+<pending>/);
}

/** Waits for a condition, without the library under test. */
export async function until(condition, limit = 15_000) {
  for (const started = performance.now(); performance.now() - started < limit; await sleep(5)) {
    const value = await condition();
    if (value) return value;
  }
  return expect.fail(`still false: ${condition}`);
}

/** Whether the target of a WeakRef can be collected. */
export async function isCollected(reference) {
  for (let tries = 0; tries < 5; tries++) {
    await turn();
    globalThis.gc();
    if (reference.deref() === undefined) return true;
  }
  return false;
}

/** A promise with its two functions. */
export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

/** A function that throws `error`. */
export const throwing = (error) => () => {
  throw error;
};

/** Blocks the event loop. */
export function block(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
