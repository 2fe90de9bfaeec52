import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { WaitHandle } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, itThrows, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { BUILD } from '../support/copies.js';
import { fakeClock } from '../support/fake-clock.js';
import { onEnd } from '../support/leak-guard.js';
import { expectPending, rejection, sleep } from '../support/promises.js';

/** Runs a function in a worker, with the same handles, and posts its result. */
function inWorker(body, handles, ...rest) {
  const code = `
    const { parentPort, workerData: [buffers, rest] } = require('node:worker_threads');
    const { WaitHandle } = require(${JSON.stringify(BUILD)});
    const result = (${body})(...buffers.map((buffer) => new WaitHandle(buffer)), ...rest);
    Promise.resolve(result).then((value) => parentPort.postMessage(value));`;
  const workerData = [handles.map(({ buffer }) => buffer), rest];
  const worker = new Worker(code, { eval: true, workerData });
  onEnd(() => worker.terminate());
  const result = Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return { worker, result: result.then(([[value]]) => value) };
}

/** How many sleepers the engine has on a handle. Asking wakes them. */
const sleepersOn = ({ buffer }) => Atomics.notify(new BigInt64Array(buffer), 2);
const auto = () => new WaitHandle({ autoReset: true });

describe('WaitHandle', () => {
  it('stays set and releases every wait, until it is reset', async () => {
    const handle = new WaitHandle();
    const waits = [handle.wait(), handle.wait()];
    await expectPending(waits[0]);
    handle.set();
    await Promise.all([...waits, handle.wait()]);
    expect([handle.isSet, handle.waitSync()]).to.eql([true, true]);
    handle.reset();
    expect([handle.isSet, handle.waitSync({ timeout: 1 })]).to.eql([false, false]);
  });

  for (const [mode, make] of Object.entries({ manual: () => new WaitHandle(), auto })) {
    it(`releases a busy thread's wait although reset follows at once, ${mode}`, async () => {
      const [handle, armed, go] = [make(), new WaitHandle(), new WaitHandle()];
      const { result } = inWorker(
        async (handle, armed, go) => {
          const wait = handle.wait();
          armed.set();
          go.waitSync();
          await wait;
          return handle.isSet;
        },
        [handle, armed, go],
      );
      await armed.wait();
      handle.set();
      handle.reset();
      go.set();
      expect(await result).to.equal(false);
    });

    it(`leaves no sleeper and takes no turn after a cancel or a timeout, ${mode}`, async () => {
      const [clock, handle] = [fakeClock(), make()];
      const late = handle.wait({ timeout: 5 });
      handle.wait().cancel();
      clock.tick(5);
      expect((await rejection(late)).message).to.include('a WaitHandle to be set');
      expect([sleepersOn(handle), handle.waitSync({ timeout: 0 })]).to.eql([0, false]);
      handle.set();
      expect(handle.isSet).to.equal(true);
    });
  }

  it('keeps a thread alive, idle, for as long as it waits', async () => {
    const [handle, armed] = [new WaitHandle(), new WaitHandle()];
    const { result } = inWorker(
      async (handle, armed) => {
        let callbacks = 0;
        const wait = handle.wait();
        await new Promise((resolve) => setImmediate(resolve));
        require('node:async_hooks')
          .createHook({ before: () => callbacks++ })
          .enable();
        armed.set();
        await wait;
        return callbacks;
      },
      [handle, armed],
    );
    await armed.wait();
    await sleep(300);
    await expectPending(result);
    handle.set();
    expect(await result).to.be.below(10);
  });

  describe('with autoReset', () => {
    it('releases one wait for each set, in order, through any object on the buffer', async () => {
      const [handle, order] = [auto(), []];
      const twin = new WaitHandle(structuredClone(handle.buffer));
      const waits = [twin, handle, twin].map((each, id) => each.wait().then(() => order.push(id)));
      handle.set();
      handle.set();
      await expectPending(waits[2]);
      expect([order, twin.isSet]).to.eql([[0, 1], false]);
      twin.set();
      await waits[2];
    });

    it('keeps one set for the next wait, and no more', () => {
      const handle = auto();
      handle.set();
      handle.set();
      expect([1, 2].map(() => handle.waitSync({ timeout: 0 }))).to.eql([true, false]);
      handle.set();
      handle.reset();
      expect(handle.isSet).to.equal(false);
    });

    it('serves an earlier wait of the thread before one that blocks', async () => {
      const handle = auto();
      const first = handle.wait();
      const { result } = inWorker((handle) => [1, 2].forEach(() => handle.set()), [handle]);
      expect([handle.waitSync(), first.cancel()]).to.eql([true, false]);
      await result;
    });

    it('loses no set to a thread that was terminated while it waited', async () => {
      const [handle, armed] = [auto(), new WaitHandle()];
      const { worker } = inWorker(
        (handle, armed) => [handle.wait(), armed.set()][0],
        [handle, armed],
      );
      await armed.wait();
      await worker.terminate();
      handle.set();
      expect(handle.waitSync({ timeout: 0 })).to.equal(true);
    });

    it('loses no set and gives none twice, among four threads that cancel at random', async () => {
      // One token goes round. Lost, it would hang them; doubled, two would hold it at once.
      async function compete(token, cells, seed) {
        const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
        const pause = () => new Promise((resolve) => setImmediate(resolve));
        const ways = [
          () => token.waitSync(),
          () => token.waitSync({ timeout: random(3) / 2 }),
          () => token.wait().then(() => true),
          () =>
            token.wait({ timeout: random(2) }).then(
              () => true,
              () => false,
            ),
          async () => {
            const wait = token.wait();
            if (random(2)) await pause();
            return !wait.cancel();
          },
        ];
        let [held, missed] = [0, 0];
        while (held < 1500) {
          if (!(await ways[random(ways.length)]())) {
            missed++;
            continue;
          }
          if (Atomics.add(cells, 0, 1) > 0) Atomics.add(cells, 1, 1);
          if (random(4) === 0) await pause();
          held++;
          cells[2]++;
          Atomics.sub(cells, 0, 1);
          token.set();
        }
        return missed;
      }
      const [token, cells] = [auto(), new Int32Array(new SharedArrayBuffer(12))];
      const seed = Number(process.env.SEED ?? 3) * 7919;
      const threads = [1, 2, 3, 4].map((id) => inWorker(compete, [token], cells, seed + id));
      await sleep(200);
      token.set();
      const missed = await Promise.all(threads.map(({ result }) => result));
      expect([...cells]).to.eql([0, 0, 6000]);
      expect(Math.max(...missed)).to.be.above(0);
      expect([sleepersOn(token), token.isSet]).to.eql([0, true]);
      expect([1, 2].map(() => token.waitSync({ timeout: 0 }))).to.eql([true, false]);
    }).timeout(120_000);
  });

  itThrows([
    [VALUE, 'from', () => new WaitHandle(new SharedArrayBuffer(24))],
    [VALUE, 'from', () => new WaitHandle(new SharedArrayBuffer(3))],
    [TYPE, 'from', () => new WaitHandle(new ArrayBuffer(24))],
    [TYPE, 'from', () => new WaitHandle(structuredClone(new WaitHandle()))],
    [TYPE, 'from', () => new WaitHandle(true)],
    [TYPE, 'options.autoReset', () => new WaitHandle({ autoReset: 1 })],
    [TYPE, 'options', () => new WaitHandle().waitSync(5)],
    [RANGE, 'options.timeout', () => new WaitHandle().waitSync({ timeout: -1 })],
  ]);
  itRejects([[TYPE, 'options', () => new WaitHandle().wait(5)]]);
});
