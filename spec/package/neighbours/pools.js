// Worker pools and RPC proxies. `setUp` returns `square`, which is the package's own function wherever
// that can be a mapper as it is, so that the package gets the mapper's context.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { delay, mapAll, whileRunning } from 'awaitkit';
import { rejection } from './tools.js';

async function square(item) {
  if (item < 0) throw new Error('refused');
  if (item === 0) await new Promise((wake) => setTimeout(wake, 300));
  return typeof item === 'number' ? item * item : 'job';
}

/** Writes the module of a worker, and returns its path. */
function workerFile(alias, code) {
  const file = resolve(`worker-${alias}.cjs`);
  fs.writeFileSync(file, `${String(square)}\n${code}`);
  return file;
}

const workerpool = {
  async setUp(load, alias) {
    const file = workerFile(alias, `require('${alias}').worker({ square });`);
    const pool = (await load()).pool(file, { maxWorkers: 2 });
    return { square: (await pool.proxy()).square, close: () => pool.terminate() };
  },
};

const piscina = {
  async setUp(load, alias) {
    const Pool = await load();
    const filename = workerFile(alias, 'module.exports = square;');
    const pool = new Pool({ filename, minThreads: 1, maxThreads: 2 });
    // The context of a mapper serves as the options of a task.
    return { square: pool.run.bind(pool), close: () => pool.destroy() };
  },
};

export const ROWS = {
  'workerpool@6': workerpool,
  'workerpool@10': workerpool,
  'piscina@4': piscina,
  'piscina@5': piscina,
  'tinypool@1': piscina,
  'tinypool@2': piscina,
  'jest-worker@29': {
    async setUp(load, alias) {
      const { Worker } = await load();
      const file = workerFile(alias, 'exports.square = square;');
      const pool = new Worker(file, { numWorkers: 2, enableWorkerThreads: true });
      return { square: pool.square, close: () => pool.end() };
    },
  },
  'comlink@4': {
    async setUp(load) {
      const { expose, wrap } = await load();
      const { port1, port2 } = new MessageChannel();
      expose({ square }, port1);
      return { square: wrap(port2).square, close: () => port1.close() };
    },
  },
  'birpc@2': {
    async setUp(load) {
      const { createBirpc } = await load();
      const { port1, port2 } = new MessageChannel();
      const over = (port) => ({
        post: (data) => port.postMessage(data),
        on: (listener) => port.on('message', listener),
      });
      createBirpc({ square }, over(port1));
      return { square: createBirpc({}, over(port2)).square, close: () => port1.close() };
    },
  },
};

export const SCENARIOS = {
  async success(pool) {
    assert.deepEqual(await mapAll([1, 2, 3], pool.square, { concurrency: 2 }), [1, 4, 9]);
  },
  async failure(pool) {
    assert.equal((await rejection(mapAll([1, -1, 0], pool.square))).message, 'refused');
  },
  async timeout(pool) {
    const wait = mapAll([0, 0], pool.square, { timeout: 20 });
    assert.equal((await rejection(wait)).code, 'ETIMEDOUT');
  },
  async cancel(pool) {
    const wait = mapAll([0, 0], pool.square);
    wait.cancel();
    assert.equal((await rejection(wait)).code, 'ABORT_ERR');
  },
  async 'as the job of whileRunning'(pool) {
    // The package is the judge of whether a signal can be sent.
    const outcomeOf = (promise) => promise.then(String, ({ name }) => name);
    const expected = await outcomeOf((async () => pool.square(new AbortController().signal))());
    assert.equal(await outcomeOf(whileRunning(delay(10_000), pool.square)), expected);
  },
  async 'the pool still works'(pool) {
    assert.equal(await pool.square(4), 16);
  },
};
