// Promises and thenables of other libraries. `setUp` returns `start(work, signal)`, which returns one that
// settles when `work`, a native promise, does. `cancels` says that it has a `cancel`.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { all, cancellable, delay, mapAll, race, waitUntil, whileRunning } from 'awaitkit';
import { rejection, serve } from './tools.js';

const row = (start, more) => ({
  setUp: async (load) => {
    const module = await load();
    return { start: (work) => start(module, work), cancels: more?.cancels };
  },
  ...more,
});
const construct = (Class, work) => new Class((resolve, reject) => work.then(resolve, reject));

/** Exits with the code that it reads. It puts SIGTERM off until then, once it has started. */
const CHILD =
  "process.on('SIGTERM', () => {}); process.stdin.on('data', (code) => process.exit(+code))";

const execa = (more) => ({
  async setUp(load) {
    const module = await load();
    const start = (work, cancelSignal) => {
      const child = (module.execa ?? module)(process.execPath, ['-e', CHILD], { cancelSignal });
      const input = (child.nodeChildProcess ?? child).stdin.on('error', () => {});
      work.then(
        () => input.end('0'),
        () => input.end('1'),
      );
      return child;
    };
    return { start, cancels: more?.cancels };
  },
  ...more,
});

/** A row for an HTTP client, whose request is answered when `work` settles. */
const client = (get, more) => ({
  async setUp(load) {
    const module = await load();
    const works = [];
    const { url } = await serve((request, response) => {
      const answer = (status) => () => response.writeHead(status, { connection: 'close' }).end();
      works[request.url.slice(1)].then(answer(200), answer(500));
    });
    const start = (work) => {
      work.catch(() => {});
      return get(module, `${url}/${works.push(work) - 1}`);
    };
    return { start, cancels: more?.cancels };
  },
  ...more,
});

export const ROWS = {
  'bluebird@3': row(
    (Bluebird, work) => {
      const Copy = Bluebird.getNewLibraryCopy();
      Copy.config({ cancellation: true });
      return construct(Copy, work);
    },
    { cancels: true },
  ),
  'q@1': row((Q, work) => Q(work)),
  'when@3': row((when, work) => when(work)),
  'promise@8': row(construct),
  'rsvp@4': row((rsvp, work) => construct(rsvp.Promise, work)),
  'es6-promise@4': row((module, work) => construct(module.Promise, work)),
  'p-cancelable@2': row(
    (Class, work) =>
      new Class((resolve, reject, onCancel) => {
        onCancel(() => {});
        work.then(resolve, reject);
      }),
    { cancels: true },
  ),
  'execa@5': execa({ cancels: true }),
  'execa@9': execa(),
  'execa@10': execa({ oldestNode: 22 }),
  'superagent@10': client((superagent, url) => superagent.get(url)),
  'got@11': client((got, url) => got.get(url, { retry: 0 }), { cancels: true }),
};

const failAfter = (ms) => sleep(ms).then(() => Promise.reject(new Error('refused')));

/** A job that returns the thenable, and what has become of that. */
function tracked({ start }, work) {
  const seen = { calls: 0, isOver: false };
  seen.job = (signal) => {
    const thenable = start(work(), signal);
    const { then } = thenable;
    const noting = (callback) => (result) => {
      seen.isOver = true;
      return callback(result);
    };
    const spy = (onValue, onError) => {
      seen.calls++;
      return then.call(thenable, noting(onValue), noting(onError));
    };
    return Object.defineProperty(thenable, 'then', { value: spy, configurable: true });
  };
  return seen;
}

function wasWaitedFor({ cancels }, { calls, isOver }) {
  assert.equal(calls, 1);
  if (!cancels) assert.equal(isOver, true, 'The owner settled while the job was at work');
}

export const SCENARIOS = {
  async success({ start }) {
    const work = () => start(sleep(1, 'value'));
    assert.ok(await cancellable(work()));
    assert.ok(await race([work(), delay(10_000)]));
    assert.ok(await waitUntil(work));
    assert.equal((await all([work(), work()])).filter(Boolean).length, 2);
    assert.equal((await mapAll([1, 2], work)).filter(Boolean).length, 2);
  },
  async failure({ start }) {
    const failed = /refused|exit code 1|500|Internal Server Error/;
    assert.match((await rejection(cancellable(start(failAfter(1))))).message, failed);
    assert.match((await rejection(mapAll([1], () => start(failAfter(1))))).message, failed);
  },
  async 'a failure of another call'(subject) {
    const seen = tracked(subject, () => sleep(300));
    const mapper = (item, { signal }) => (item === 1 ? seen.job(signal) : failAfter(50));
    assert.equal((await rejection(mapAll([1, 2], mapper))).message, 'refused');
    wasWaitedFor(subject, seen);
  },
  async 'timeout, and a late error'(subject) {
    const seen = tracked(subject, () => failAfter(300));
    const wait = whileRunning(delay(10_000), seen.job, { timeout: 50 });
    assert.equal((await rejection(wait)).code, 'ETIMEDOUT');
    wasWaitedFor(subject, seen);
  },
  async 'cancel, with a grace'(subject) {
    const seen = tracked(subject, () => sleep(300));
    const wait = cancellable(() => seen.job(), { grace: 10_000 });
    await sleep(50);
    wait.cancel();
    assert.equal((await rejection(wait)).code, 'ABORT_ERR');
    wasWaitedFor(subject, seen);
  },
  async 'timeout of a job that has no signal'(subject) {
    let finish;
    const seen = tracked(subject, () => new Promise((resolve) => (finish = resolve)));
    const wait = whileRunning(delay(10_000), () => seen.job(), { timeout: 50 });
    assert.equal((await rejection(wait)).code, 'ETIMEDOUT');
    if (!subject.cancels) assert.equal(seen.isOver, false);
    finish();
  },
};
