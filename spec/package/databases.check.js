// The recipes of docs/callbacks.md and docs/examples/transaction.ts, from the tarball, against real servers.
import fs from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { codeBlocks } from '../support/code-blocks.js';
import { ROOT, write } from '../support/folders.js';
import { execute, isAlive } from '../support/processes.js';
import { IDLE } from '../support/programs.js';
import { listen, tcpServer, V4 } from '../support/servers.js';
import { MISSING, startServers } from './databases/servers.js';
import { NODES } from './nodes.js';
import { lastingProject } from './project.js';

const recipe = (mark) =>
  codeBlocks('docs/callbacks.md').find(({ code }) => code.includes(mark)).code;

const example = () => fs.readFileSync(join(ROOT, 'build/docs/examples/transaction.js'), 'utf8');

/** Changes a piece of code, which must be there. */
function edited(code, piece, replacement) {
  const changed = code.replace(piece, replacement);
  expect(changed).not.to.equal(code);
  return changed;
}

/** The clean-up as one would write it with the scoped view. */
const SCOPED_ROLLBACK = [/plain\.query\('rollback'\).*/, "scoped.query('rollback');"];

const skips = MISSING.length > 0;
(skips ? describe.skip : describe)(
  `against real servers${skips ? ` (needs ${MISSING.join(', ')})` : ''},`,
  () => {
    let cwd;
    before(async () => {
      cwd = await lastingProject('pg@8', 'redis@3');
      write(join(cwd, 'package.json'), '{ "type": "module" }');
      for (const file of ['package/databases/abort-at-random.js', 'support/random.js']) {
        fs.copyFileSync(join(ROOT, 'spec', file), join(cwd, file.split('/').at(-1)));
      }
    });

    for (const node of NODES) {
      /** Starts the servers, and adds a function that runs some code beside them, or has `main` run it. */
      async function setUp() {
        const servers = await startServers();
        const env = { ...node.env, ...servers.env, PORT: '0' };
        const run = (code, ...main) => {
          write(join(cwd, 'script.js'), code);
          return execute(node.path, [...main, './script.js'], { cwd, env, timeout: 120_000 });
        };
        return { ...servers, run };
      }

      describe(`on ${node.name},`, () => {
        it('one call is not made after an abort, and another has a longer timeout', async () => {
          const { run, redis } = await setUp();
          const code = recipe('blpop');
          await redis('set', 'draft', 'text');
          const aborted = await run(
            edited(code, 'AbortSignal.timeout(10_000)', "AbortSignal.abort('why')"),
          );
          expect([aborted.code, await redis('get', 'draft')]).to.eql([1, 'text']);
          // The list stays empty for longer than the view's timeout.
          expect(await run(code)).to.include({ code: 0, stdout: 'null\n', stderr: '' });
          expect(await redis('get', 'draft')).to.equal('');
        });

        it('a client that comes after the abort goes back to its pool', async () => {
          const { run } = await setUp();
          const code = edited(recipe('late.release'), 'timeout(1000)', 'timeout(60_000)');
          expect(await run(code)).to.include({ code: 0, stdout: '[ { one: 1 } ]\n', stderr: '' });

          const abortSoon =
            "((it) => (queueMicrotask(() => it.abort('why')), it.signal))(new AbortController())";
          const late = edited(code, 'AbortSignal.timeout(60_000)', abortSoon);
          expect(await run(late)).to.include({ code: 1, stdout: '' });
          const limit = 'setTimeout(() => process.exit(7), 2000).unref();';
          const leaking = edited(late, ', onLateResult: (late) => late.release()', '');
          expect((await run(limit + leaking)).code).to.equal(7);
        });

        it("an aborted request's row is rolled back, but not through the scoped view", async () => {
          const { run, sql } = await setUp();
          await sql(
            `create table orders (item text check (item <> 'tea' or pg_sleep(2) is not null))`,
          );
          const code = recipe('addOrder');
          const { stderr } = await run(code);
          expect(stderr).to.include('TimeoutError');
          expect(await sql('table orders')).to.equal('milk');
          await sql('truncate orders');
          await run(edited(code, ...SCOPED_ROLLBACK));
          expect(await sql('table orders')).to.equal('tea\nmilk');
        });

        it('a builder, a child and a pipeline do their work, and an abort kills the child', async () => {
          const { run } = await setUp();
          const code = recipe('multi()');
          write(join(cwd, 'export.js'), "console.log('a,b')");
          const patient = edited(code, 'timeout(2000)', 'timeout(60_000)');
          expect(await run(patient)).to.include({ code: 0, stdout: '[ 1, 1 ]\n', stderr: '' });
          expect(String(gunzipSync(fs.readFileSync(join(cwd, 'export.gz'))))).to.equal('a,b\n');

          write(join(cwd, 'export.js'), `console.log(process.pid); ${IDLE}`);
          const { stderr } = await run(code);
          const pid = Number(fs.readFileSync(join(cwd, 'export.csv')));
          expect([stderr.includes('TimeoutError'), pid > 0, isAlive(pid)]).to.eql([
            true,
            true,
            false,
          ]);
        });

        it('a statement that fails in a builder fails the script', async () => {
          const { run, redis } = await setUp();
          await redis('set', 'exports', 'text');
          const { code, stderr } = await run(edited(recipe('multi()'), '(2000)', '(60_000)'));
          expect([code, stderr.includes('not an integer')]).to.eql([1, true]);
        });

        it('each example exits with an error if its server accepts and never answers', async () => {
          const port = await listen(tcpServer((socket) => socket.resume()));
          const mute = { PGHOST: V4, PGPORT: String(port), REDIS_URL: `redis://${V4}:${port}` };
          const options = { cwd, env: { ...node.env, ...mute, PORT: '0' }, timeout: 60_000 };
          const scripts = [
            ...['blpop', 'late.release', 'addOrder', 'multi()'].map(recipe),
            example(),
          ];
          const results = scripts.map((code, index) => {
            write(join(cwd, `mute-${index}.js`), code);
            return execute(node.path, [`mute-${index}.js`], options);
          });
          for (const { code, stderr } of await Promise.all(results)) {
            expect(code, stderr).to.equal(1);
            expect(stderr).to.match(/timeout/i);
          }
        });

        describe('after 500 aborts at random moments, the example', () => {
          async function resultOf(edit) {
            const { run } = await setUp();
            const { code, stdout, stderr } = await run(edit(example()), 'abort-at-random.js');
            expect(code, stderr).to.equal(0);
            const result = { ...JSON.parse(stdout), stderr };
            expect(result.aborted).to.be.at.least(500);
            return result;
          }

          it('has left nothing', async () => {
            const { faults, answered, stderr } = await resultOf((code) => code);
            expect({ faults, stderr }).to.eql({ faults: [], stderr: '' });
            expect(answered).to.be.above(20);
          });

          for (const [fault, piece, replacement] of [
            ['a partial commit', ...SCOPED_ROLLBACK],
            ['a held lock', 'plain.eval', 'scoped.eval'],
            ['a lost client', 'onLateResult:', 'unused:'],
          ]) {
            it(`would leave ${fault} with ${replacement} for its precaution`, async () => {
              const { faults } = await resultOf((code) => edited(code, piece, replacement));
              expect(faults).to.include(fault);
            });
          }
        });
      });
    }
  },
);
