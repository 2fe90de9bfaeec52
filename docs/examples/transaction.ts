// An HTTP handler that holds a Redis lock and runs a transaction, and stops when its client leaves.
// It needs pg 8 and redis 3, and reads PORT, REDIS_URL, and PGHOST and its like.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import pg from 'pg';
import { createClient } from 'redis';
import { promisify, promisifyAll, type View, waitForEvent, waitUntil } from 'awaitkit';

const { PORT = '3000', REDIS_URL = 'redis://localhost' } = process.env;

export const redis = createClient(REDIS_URL);
export const pool = new pg.Pool({ max: 2, connectionTimeoutMillis: 5000 });

// awaitkit listens for errors only during a call, so each client needs a listener of yours.
redis.on('error', console.error);
pool.on('error', console.error);
pool.on('connect', (client) => client.on('error', console.error));

/** Deletes a lock only for its holder. */
const UNLOCK = "if redis.call('get', KEYS[1]) == ARGV[1] then redis.call('del', KEYS[1]) end";

async function withLock(key: string, signal: AbortSignal, work: () => Promise<void>) {
  // While its server is down, the client queues its calls.
  const scoped = promisifyAll(redis, { signal, label: 'Redis', timeout: 5000 });
  const plain = promisifyAll(redis, { label: 'Redis', timeout: 5000 });
  const token = randomUUID();
  try {
    // Inside the try: a call that was cancelled may still take the lock.
    await waitUntil(() => scoped.set(key, token, 'PX', 60_000, 'NX'), { signal, interval: 10 });
    await work();
  } finally {
    // A failure here must not replace the work's outcome. The lock expires anyway.
    await plain.eval(UNLOCK, 1, key, token).catch(console.error);
  }
}

async function inTransaction(
  signal: AbortSignal,
  work: (db: View<pg.PoolClient>) => Promise<void>,
) {
  const connect = promisify(pool, 'connect', {
    signal,
    onLateResult: (late) => late?.release(), // the pool hands a client over even after an abort
  });
  const client = (await connect()) as pg.PoolClient;
  const scoped = promisifyAll(client, { signal, label: 'PostgreSQL' });
  const plain = promisifyAll(client, { label: 'PostgreSQL' });
  let isBroken = false;
  try {
    await scoped.query('begin');
    await work(scoped);
    await scoped.query('commit');
  } catch (error) {
    // After an abort, the scoped view would send nothing. This waits for a statement that is running.
    await plain.query('rollback').catch(() => (isBroken = true));
    throw error;
  } finally {
    client.release(isBroken); // with `true`, the pool closes it
  }
}

/** Moves one coin from an account to the shop. */
function pay(account: string, signal: AbortSignal): Promise<void> {
  return withLock(`lock:${account}`, signal, () =>
    inTransaction(signal, async (db) => {
      const payment = randomUUID();
      await db.query('insert into entries values ($1, $2, -1)', [payment, account]);
      await db.query("insert into entries values ($1, 'shop', 1)", [payment]);
    }),
  );
}

export const server = createServer((request, response) => {
  const controller = new AbortController();
  response.once('close', () => controller.abort());
  pay(String(request.url).slice(1), controller.signal).then(
    () => response.end('paid\n'),
    (error) => {
      if (error === controller.signal.reason) return;
      console.error(error);
      response.writeHead(500).end();
    },
  );
});

try {
  await waitForEvent(redis, 'ready', { timeout: 5000 });
  const query = promisify(pool, 'query');
  await query('create table if not exists entries (payment uuid, account text, coins int)');
  await waitForEvent(server.listen(Number(PORT), '127.0.0.1'), 'listening');
} catch (error) {
  redis.end(true);
  await pool.end();
  throw error;
}
