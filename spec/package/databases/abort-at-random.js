// Loads the example that is its argument, leaves its requests at seeded random moments, and prints what is wrong afterwards.
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { randomSource, SEED } from './random.js';

const ABORTS = 500;
const MOST_REQUESTS = 10_000;

const noise = [];
for (const event of ['warning', 'unhandledRejection']) {
  process.on(event, (error) => noise.push(error));
}

const { pool, redis, server } = await import(process.argv[2]);
const listenersOf = (emitter) =>
  emitter
    .eventNames()
    .map((name) => `${String(name)} ${emitter.listenerCount(name)}`)
    .sort();
const clients = [await pool.connect(), await pool.connect()];
for (const client of clients) client.release();
await new Promise((resolve) => redis.ping(resolve));

const counts = { sent: 0, aborted: 0, answered: 0 };
server.on('request', (_, response) =>
  response.once('close', () => counts[response.writableEnded ? 'answered' : 'aborted']++),
);
const allListeners = () => String([pool, redis, server, ...clients].map(listenersOf));
const listenersBefore = allListeners();

const { below } = randomSource(SEED);
async function visit() {
  while (counts.aborted < ABORTS && counts.sent++ < MOST_REQUESTS) {
    const { port } = server.address();
    const request = http.get({ host: '127.0.0.1', port, path: `/${below(6)}`, agent: false });
    // From 1 to 256 ms, so that each step is hit however quick the machine is.
    const timer = setTimeout(() => request.destroy(), 2 ** (below(800) / 100));
    request.on('response', (response) => response.resume()).on('error', () => {});
    await new Promise((resolve) => request.once('close', resolve));
    clearTimeout(timer);
  }
}
await Promise.all(Array.from({ length: 8 }, visit));

const observer = new pg.Client();
await observer.connect();
const hasRows = async (query) => (await observer.query(query)).rowCount > 0;
const locks = () => new Promise((resolve) => redis.keys('lock:*', (_, keys) => resolve(keys)));
const FAULTS = {
  'an open transaction': () => hasRows("select from pg_stat_activity where state like 'idle in%'"),
  'a partial commit': () => hasRows('select from entries group by payment having count(*) <> 2'),
  'a held lock': async () => (await locks()).length > 0,
  'a lost client': () => pool.idleCount !== 2 || pool.waitingCount > 0,
  'a listener': () => allListeners() !== listenersBefore,
  'a warning or an unhandled rejection': () => noise.length > 0,
};

// The last clean-ups may still be under way.
let faults;
for (let tries = 0; tries < 50 && faults?.length !== 0; tries++) {
  await sleep(100);
  faults = [];
  for (const [name, isFound] of Object.entries(FAULTS)) {
    if (await isFound()) faults.push(name);
  }
}
console.log(JSON.stringify({ faults, ...counts }));

// A sound example then has nothing left that keeps the process alive.
if (faults.length > 0) process.exit();
await Promise.all([observer.end(), pool.end(), once(server.close(), 'close')]);
redis.quit();
