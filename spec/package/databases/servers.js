// PostgreSQL and Redis, each in a temporary folder and on a loopback port that the system has handed out.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../support/folders.js';
import { onEnd } from '../../support/leak-guard.js';
import { collect, outputOf } from '../../support/processes.js';
import { until } from '../../support/promises.js';
import { freePort, V4 } from '../../support/servers.js';

/** Debian keeps these programs off the PATH. */
const DEBIAN = '/usr/lib/postgresql';
const [version] = fs.existsSync(DEBIAN) ? fs.readdirSync(DEBIAN).sort((a, b) => b - a) : [];
const postgresProgram = (name) => (version ? join(DEBIAN, version, 'bin', name) : name);

/** The servers that are not installed. */
export const MISSING = [postgresProgram('postgres'), 'redis-server'].filter(
  (program) => spawnSync(program, ['--version']).status !== 0,
);

/** Starts a server until the spec ends, and waits for the line that says that it is ready. */
async function startServer(program, args, options) {
  const server = spawn(program, args, options);
  const closed = once(server, 'close');
  onEnd(async () => {
    server.kill('SIGINT');
    await closed;
  });
  const logs = [collect(server.stdout), collect(server.stderr)];
  await until(() => logs.some(({ text }) => /ready to accept connections/i.test(text)), 60_000);
}

/** PostgreSQL refuses to run as root. */
function postgresUser() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

async function startPostgres() {
  const options = { cwd: tempFolder()(), ...postgresUser() };
  if (options.uid) fs.chownSync(options.cwd, options.uid, options.gid);
  const init = ['-D', 'data', '--username=postgres', '--auth=trust', '--no-sync', '--no-locale'];
  await outputOf(postgresProgram('initdb'), init, options);
  const port = String(await freePort());
  const args = ['-D', 'data', '-h', V4, '-p', port, '-k', '', '-F'];
  await startServer(postgresProgram('postgres'), args, options);
  const env = { PGHOST: V4, PGPORT: port, PGUSER: 'postgres', PGDATABASE: 'postgres' };
  const sql = async (text) =>
    (
      await outputOf(postgresProgram('psql'), ['-XAtqc', text], { env: { ...process.env, ...env } })
    ).trim();
  return { env, sql };
}

async function startRedis() {
  const port = String(await freePort());
  await startServer('redis-server', ['--bind', V4, '--port', port, '--save', ''], {
    cwd: tempFolder()(),
  });
  const redis = async (...args) =>
    (await outputOf('redis-cli', ['-h', V4, '-p', port, ...args])).trim();
  return { env: { REDIS_URL: `redis://${V4}:${port}` }, redis };
}

/** Starts both. Returns the variables that lead to them, and functions that ask them with their own clients. */
export async function startServers() {
  const [first, second] = [await startPostgres(), await startRedis()];
  return { ...first, ...second, env: { ...first.env, ...second.env } };
}
