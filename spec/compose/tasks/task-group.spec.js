import { readdirSync } from 'node:fs';
import fs from 'node:fs/promises';
import { cancellable, CompletionSource, delay, mapAll, whileRunning } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../../support/bad-arguments.js';
import { fakeClock } from '../../support/fake-clock.js';
import { tempFolder } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { deferred, expectPending, rejection, sleep, turn } from '../../support/promises.js';

const OWNERS = {
  whileRunning: (job, options) => whileRunning(new CompletionSource().promise, job, options),
  mapAll: (job, options) => mapAll([1], (_, { signal }) => job(signal), options),
  cancellable: (job, options) => cancellable(job, { grace: 5000, ...options }),
};

/** The same, with nothing between the owner and the job. */
const BARE = { ...OWNERS, mapAll: (job, options) => mapAll([1], job, options), cancellable };

const untilAborted = (signal) => delay(Infinity, { signal });

/** Expects the wait that `start(gate)` returns to reject, after a cancel, only once the gate has opened. */
async function expectToWait(start) {
  const gate = deferred();
  const wait = start(gate.promise);
  wait.cancel('why');
  await expectPending(wait);
  gate.resolve();
  expect(await rejection(wait)).to.equal('why');
}

for (const [name, start] of Object.entries(OWNERS)) {
  describe(`when ${name} ends early,`, () => {
    const uses = {
      'has a wait on its signal': (signal) => void untilAborted(signal),
      'had one earlier': (signal) => untilAborted(signal).cancel(),
      'listens to its signal': (signal) =>
        signal.addEventListener('abort', () => {}, { once: true }),
      'listens to a signal derived from it': (signal) =>
        AbortSignal.any([signal]).addEventListener('abort', () => {}, { once: true }),
    };
    for (const [how, use] of Object.entries(uses)) {
      it(`it waits for a job that ${how}`, async () => {
        // It declares no parameter, as a wrapper does, so only the use shows.
        await expectToWait((gate) =>
          start(async (...args) => {
            use(args[0]);
            await gate;
          }),
        );
      });
    }

    it('it waits for a job that has taken its signal, and not used it yet', async () => {
      await expectToWait((gate) => start((signal) => gate.then(() => signal.throwIfAborted())));
    });

    it('it waits for any job if the caller has set a grace', async () => {
      await expectToWait((gate) => BARE[name](() => gate, { grace: 5000 }));
    });

    it('it does not wait for a job that ignores its signal', async () => {
      const wait = BARE[name](() => deferred().promise);
      wait.cancel('why');
      expect(await rejection(wait)).to.equal('why');
    });

    it('it waits for no job with a grace of 0', async () => {
      const wait = start((_signal) => deferred().promise, { grace: 0 });
      wait.cancel('why');
      expect(await rejection(wait)).to.equal('why');
    });

    it('an abort by a deadline of its own is no warning', async () => {
      const request = () => sleep(9000, undefined, { signal: AbortSignal.timeout(1) });
      const wait = start((signal) => untilAborted(signal).finally(request));
      wait.cancel('why');
      expect(await rejection(wait)).to.equal('why');
      expect(await takeWarnings()).to.eql([]);
    });

    it('it goes on after the grace, in real time, with one warning', async () => {
      fakeClock();
      const wait = start((signal) => untilAborted(signal).catch(() => deferred().promise), {
        grace: 20,
      });
      wait.cancel('why');
      expect(await rejection(wait)).to.equal('why');
      const warnings = await takeWarnings();
      expect(warnings).to.have.length(1);
      expect(warnings[0].message)
        .to.include(`${name}()`)
        .and.include('20 ms')
        .and.include('"grace"');
    });

    it('the grace starts once the waits of the job have cleaned up', async () => {
      const log = [];
      const job = async (signal) => {
        const slow = new CompletionSource({ signal });
        slow.defer(() => sleep(60));
        await slow.promise.finally(() => log.push('finally'));
      };
      await rejection(start(job, { grace: 20, timeout: 1 }));
      expect(log).to.eql(['finally']);
    });

    it('a teardown that fails is a warning, and the first cause stays', async () => {
      const wait = start((signal) =>
        untilAborted(signal).finally(() => Promise.reject(new Error('bad teardown'))),
      );
      wait.cancel('why');
      expect(await rejection(wait)).to.equal('why');
      expect((await takeWarnings()).map(({ cause }) => cause.message)).to.eql(['bad teardown']);
    });

    it('an error that wraps the abort is no warning', async () => {
      const wrap = (cause) => Promise.reject(new Error('step failed', { cause }));
      const error = await rejection(
        start((signal) => untilAborted(signal).catch(wrap), { timeout: 1 }),
      );
      expect(error.code).to.equal('ETIMEDOUT');
    });

    it("the error of an async job keeps its frames, and gets the caller's", async () => {
      async function failingJob() {
        await turn();
        throw new Error('bad');
      }
      async function theCaller() {
        await start(failingJob);
      }
      expect((await rejection(theCaller())).stack).to.match(/at failingJob[^]*at async theCaller/);
    });

    itRejects([
      [RANGE, 'options.grace', () => start(expect.fail, { grace: -1 })],
      [TYPE, 'options.grace', () => start(expect.fail, { grace: '5' })],
    ]);
  });
}

describe('a job that is waited for', () => {
  it('finishes its teardown before the services stop', async () => {
    const log = [];
    const database = new CompletionSource();
    const server = new CompletionSource();
    database.defer(() => log.push('database stopped'));
    const wait = whileRunning([database.promise, server.promise], async (signal) => {
      try {
        await untilAborted(signal);
      } finally {
        await delay(5);
        log.push('teardown');
      }
    });
    server.reject('crash');
    expect(await rejection(wait)).to.equal('crash');
    expect(log).to.eql(['teardown', 'database stopped']);
  });

  it('is not, by default, that of cancellable', async () => {
    const job = (signal) => untilAborted(signal).catch(() => deferred().promise);
    expect((await rejection(cancellable(job, { timeout: 1 }))).code).to.equal('ETIMEDOUT');
  });

  const mappers = {
    'a default value': (gate, { signal } = {}) => gate.then(() => signal.aborted),
    'a rest parameter': (gate, ...rest) => rest[0].signal && gate,
    'arguments, with => in its name'(gate) {
      return arguments[1].signal && gate;
    },
  };
  for (const [how, mapper] of Object.entries(mappers)) {
    it(`may be a call of a mapper that reaches the signal through ${how}`, async () => {
      await expectToWait((gate) => mapAll([gate], mapper));
    });
  }

  it('may be a call of a mapper of which only another call has read the signal', async () => {
    const mapper = (gate) => (item, context) => (item === 1 ? context.signal.aborted : gate);
    await expectToWait((gate) => mapAll([1, 2], mapper(gate)));
  });

  it("is found out without a change to the caller's RegExp.$1", async () => {
    /^v(\d+)/.test('v12');
    expect(await mapAll([1], () => RegExp.$1)).to.eql(['12']);
  });

  it('is not a mapper that reads only the index', async () => {
    const wait = mapAll([1], (_, { index }) => deferred().promise.then(() => index));
    wait.cancel('why');
    expect(await rejection(wait)).to.equal('why');
  });

  it('may be a mapper that copies its context', async () => {
    let copy;
    const mapper = (gate) => (_, context) => ((copy = { ...context }), gate);
    await expectToWait((gate) => mapAll([1], mapper(gate)));
    expect(copy).to.have.all.keys('signal', 'index');
  });

  it("has removed its folder when another call's mkdtemp fails", async () => {
    const at = tempFolder();
    const mapper = async (name, { signal }) => {
      const folder = await fs.mkdtemp(at(name));
      try {
        await untilAborted(signal);
      } finally {
        await fs.rm(folder, { recursive: true });
      }
    };
    expect((await rejection(mapAll(['missing/a', 'b'], mapper))).code).to.equal('ENOENT');
    expect(readdirSync(at())).to.eql([]);
  });

  it('may be the very call that ends the pool', async () => {
    const controller = new AbortController();
    const log = [];
    const mapper = async (_, { signal }) => {
      void untilAborted(signal);
      controller.abort('why');
      await turn();
      log.push('finished');
    };
    await rejection(mapAll([1], mapper, { signal: controller.signal }));
    expect(log).to.eql(['finished']);
  });

  it('causes one warning, however many teardowns fail', async () => {
    const mapper = (item, { signal }) => untilAborted(signal).finally(() => Promise.reject(item));
    await rejection(mapAll(['a', 'b', 'c'], mapper, { timeout: 1 }));
    expect((await takeWarnings()).map(({ cause }) => cause)).to.eql(['a']);
  });
});

for (const [name, start] of Object.entries(OWNERS)) {
  it(`${name} waits for another library's thenable, calls its then once, and drops its late error`, async () => {
    const gate = deferred();
    let calls = 0;
    const then = (...callbacks) => {
      calls++;
      return gate.promise.then(...callbacks);
    };
    const wait = start((_signal) => ({ then }));
    wait.cancel('why');
    await expectPending(wait);
    gate.reject(new Error('Command was canceled'));
    expect([await rejection(wait), calls]).to.eql(['why', 1]);
  });
}
