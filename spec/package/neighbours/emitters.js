// Emitters and streams that are not Node's, or that override its methods. `setUp` returns `make`, which
// makes one, and perhaps `fail`, which has it emit an error in its own way.
import assert from 'node:assert/strict';
import { PassThrough, Stream } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { fromCallback, iterateEvents, promisify, waitForEvent } from 'awaitkit';
import { onEnd, rejection, serve } from './tools.js';

const row = (make, more) => ({
  setUp: async (load) => {
    const module = await load();
    return { make: () => make(module), fail: more?.fail };
  },
  ...more,
});

const construct = (Class) => new Class();
const refuse = (_chunk, _encoding, done) => done(new Error('refused'));
const byWriting = { fail: (stream) => stream.write('<a></b>') };
const writable = row(({ Writable }) => new Writable({ write: refuse }), byWriting);

export const ROWS = {
  'events@3': row(construct),
  'eventemitter2@6': row(construct),
  'eventemitter2@6 with wildcards': row((Class) => new Class({ wildcard: true })),
  'eventemitter3@4': row(construct),
  'eventemitter3@5': row(construct),
  'component-emitter@1': row(construct),
  'commander@12': row(({ Command }) => new Command()),
  'sax@1': row((sax) => sax.createStream(true), { fail: (stream) => stream.write('<a b>') }),
  'readable-stream@2': writable,
  'readable-stream@3': writable,
  'readable-stream@4': writable,
  'through@2': row((through) => through()),
  'through2@2': row((through2) => through2(refuse), byWriting),
  'through2@4': row((through2) => through2(refuse), byWriting),
  'minipass@3': row(construct),
  'minipass@7': row(({ Minipass }) => new Minipass()),
  'streamx@2': row(({ Writable }) => new Writable()),
  'tar-stream@3': row((tar) => tar.extract()),
  'winston@3': row((winston) => winston.createLogger({ silent: true })),
  'bull@4': {
    async setUp(load) {
      const Queue = await load();
      // It never connects.
      const { port } = (await serve()).server.address();
      const redis = { host: '127.0.0.1', port, lazyConnect: true };
      return { make: () => new Queue('jobs', { redis, skipVersionCheck: true }) };
    },
  },
};

const EVENTS = ['ping', 'gone', 'error', 'newListener'];
const listenersOn = (emitter) => ({
  counts: EVENTS.map((name) => emitter.listeners(name).length),
  symbols: emitter.eventNames?.().filter((name) => typeof name === 'symbol'),
});

/** Makes an emitter, on which the scenario must leave no listener. */
function fresh({ make }) {
  const emitter = make();
  const before = listenersOn(emitter);
  onEnd(() => assert.deepEqual(listenersOn(emitter), before));
  return emitter;
}

/** The waits that take an `error` only if nobody else does. Each resolves with the next `ping`. */
const WAITS = [
  (emitter) => waitForEvent(emitter, 'ping', { rejectionEvents: ['gone'] }),
  (emitter) => iterateEvents(emitter, 'ping', { rejectionEvents: ['gone'], limit: 1 }).toArray(),
  (emitter) => promisify(Object.assign(emitter, { ask }), 'ask')(),
  (emitter) => fromCallback((done) => ask.call(emitter, done)),
];

/** It adds no listener, since some faults show only when an emitter loses its last one. */
const callbacks = new WeakMap();
function ask(done) {
  callbacks.set(this, done);
  return this;
}

const fail = (subject, emitter) =>
  subject.fail ? subject.fail(emitter) : emitter.emit('error', new Error('refused'));

/** The package is the judge of whether an error that has no listener is thrown. */
function throwsErrors({ make }) {
  try {
    make().emit('error', new Error('refused'));
    return false;
  } catch {
    return true;
  }
}

async function emitsErrorOfDestroy({ make }) {
  let hasEmitted = false;
  const emitter = make();
  emitter.on('error', () => (hasEmitted = true));
  emitter.destroy?.(new Error('refused'));
  await turn();
  return hasEmitted;
}

async function goesOn(wait, emitter) {
  await turn();
  emitter.emit('ping', 1);
  callbacks.get(emitter)?.(null, 1);
  assert.equal(String(await wait), '1');
}

async function takesError(subject, wait, emitter) {
  if (throwsErrors(subject)) {
    assert.match((await rejection(wait)).message, /refused|Attribute/);
  } else {
    await goesOn(wait, emitter);
  }
}

function pipeInto(source, emitter) {
  // Node's `pipe` itself breaks an emitter that lacks this.
  if (!emitter.prependListener) return;
  emitter.write ??= () => true;
  emitter.end ??= () => {};
  source.pipe(emitter);
}

const withPipe = (order) => async (subject) => {
  for (const Source of [PassThrough, Stream]) {
    for (const start of WAITS) {
      for (const isHandled of [false, true]) {
        const emitter = subject.make();
        if (isHandled) emitter.on('error', () => {});
        const before = emitter.listeners('error').length;
        if (order === 'before') pipeInto(new Source(), emitter);
        const wait = start(emitter);
        if (order === 'after') pipeInto(new Source(), emitter);
        fail(subject, emitter);
        // A stream's `close` follows in the same tick, and must not overtake the error.
        if (!isHandled && !subject.fail) emitter.emit('ping', 1);
        await (isHandled ? goesOn(wait, emitter) : takesError(subject, wait, emitter));
        assert.equal(emitter.listeners('error').length, before);
      }
    }
  }
};

export const SCENARIOS = {
  async success(subject) {
    for (const start of WAITS) {
      const emitter = fresh(subject);
      await goesOn(start(emitter), emitter);
    }
  },
  async failure(subject) {
    const emitter = fresh(subject);
    const wait = waitForEvent(emitter, 'ping');
    fail(subject, emitter);
    assert.match((await rejection(wait)).message, /refused|Attribute/);
  },
  async timeout(subject) {
    const wait = waitForEvent(fresh(subject), 'ping', { rejectionEvents: ['gone'], timeout: 1 });
    assert.equal((await rejection(wait)).code, 'ETIMEDOUT');
  },
  async cancel(subject) {
    for (const start of WAITS) {
      const wait = start(fresh(subject));
      wait.cancel();
      assert.equal((await rejection(wait)).code, 'ABORT_ERR');
    }
  },
  async 'an error that has no other listener'(subject) {
    for (const start of WAITS) {
      const emitter = fresh(subject);
      const wait = start(emitter);
      fail(subject, emitter);
      await takesError(subject, wait, emitter);
    }
  },
  async 'errors that have another listener'(subject) {
    for (const start of WAITS) {
      const emitter = fresh(subject);
      const errors = [];
      const listener = (error) => errors.push(error);
      emitter.on('error', listener);
      const wait = start(emitter);
      fail(subject, emitter);
      emitter.emit('error', new Error('in the same tick'));
      await goesOn(wait, emitter);
      emitter.removeListener('error', listener);
      assert.equal(errors.length, 2);
    }
  },
  'a pipe before the wait': withPipe('before'),
  'a pipe after the wait': withPipe('after'),
  async 'a pipe, and then destroy with an error'(subject) {
    if (!(await emitsErrorOfDestroy(subject))) return;
    for (const start of WAITS) {
      const emitter = subject.make();
      pipeInto(new PassThrough(), emitter);
      const wait = start(emitter);
      emitter.destroy(new Error('refused'));
      await takesError(subject, wait, emitter);
    }
  },
};
