import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';

const cleanups = [];

/** The warnings so far. Those that a scenario does not take out fail it. */
export const warnings = [];

/** Runs `cleanup` when the scenario ends. */
export const onEnd = (cleanup) => void cleanups.push(cleanup);

export async function endScenario() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

/** What a promise rejects with. Fails if it fulfils. */
export const rejection = (promise) =>
  promise.then(
    () => assert.fail('It fulfilled'),
    (error) => error,
  );

/** Starts an HTTP server on a loopback port, which does not keep the process alive. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}
