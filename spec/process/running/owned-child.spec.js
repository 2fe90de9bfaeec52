import childProcess from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { cancellable, run, TimeoutError, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { fakeClock } from '../../support/fake-clock.js';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { isAlive, killOnEnd, pidsIn, TERMINATED } from '../../support/processes.js';
import { IDLE, node } from '../../support/programs.js';
import { block, rejection, until } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';

const sh = (script, options) => run('sh', ['-c', script], options);
const readyPids = async (wait) => pidsIn((await waitForOutput(wait, /^ready.*/))[0]);
const TREE = `
  const { pid } = child_process.spawn(process.execPath, ['-e', '${IDLE}']);
  console.log('ready', process.pid, pid);`;

describe('the child of a run', () => {
  const endings = {
    cancel: (wait) => wait.cancel() && rejection(wait),
    abort: (wait, stop) => stop.abort() ?? rejection(wait),
    'async dispose': (wait) => wait[Symbol.asyncDispose](),
  };
  for (const [name, end] of Object.entries(endings)) {
    needs('taskkill /t').it(
      `has gone with its tree when the caller resumes after ${name}`,
      async () => {
        const stop = new AbortController();
        const wait = node(TREE, { signal: stop.signal });
        const pids = await readyPids(wait);
        expect(pids.filter(isAlive)).to.have.length(2);
        await end(wait, stop);
        expect(pids.filter(isAlive)).to.eql([]);
        expect(wait.child).to.include(TERMINATED);
      },
    );
  }

  needs('a POSIX shell').it(
    'gives a TimeoutError with all output, even if it exits 0 on SIGTERM',
    async () => {
      const clock = fakeClock();
      const wait = sh('sleep 25 & trap "echo bye >&2; exit 0" TERM; echo ready; wait', {
        timeout: 500,
      });
      await readyPids(wait);
      clock.tick(500);
      const error = await rejection(wait);
      expect(error)
        .to.be.instanceOf(TimeoutError)
        .and.include({ stdout: 'ready\n', stderr: 'bye\n' });
      expect(error.message).to.match(
        /^Timed out after 500 ms waiting for `sh .*` to finish\n.*\n {2}ready$/,
      );
      expect(wait.child.exitCode).to.equal(0);
    },
  );

  it('has gone when a job that it is a step of rejects, whose reason stays as it is', async () => {
    let step;
    const job = cancellable(async (signal) => await (step = node(TREE, { signal })), {
      timeout: 100,
    });
    expect(await rejection(job)).not.to.have.property('stdout');
    expect(isAlive(step.child.pid)).to.equal(false);
  });

  needs('a POSIX shell').it('has gone with the dev server of `npm run dev`', async () => {
    const at = tempFolder();
    const server = "console.log('ready', process.pid, process.ppid); setTimeout(() => {}, 25000)";
    fs.writeFileSync(
      at('package.json'),
      JSON.stringify({ scripts: { dev: `node -e "${server}"; true` } }),
    );
    const wait = run('npm', ['run', 'dev', '--no-update-notifier'], { cwd: at() });
    const pids = await readyPids(wait);
    await wait[Symbol.asyncDispose]();
    expect([pids.length, pids.filter(isAlive)]).to.eql([2, []]);
  });

  needs('signals').it(
    'is never signalled if the spawn failed, and spawn gets no signal or timeout',
    async () => {
      const [kills, given] = [[], []];
      stub(
        process,
        'kill',
        () =>
          (...args) =>
            kills.push(args),
      );
      stub(
        childProcess.ChildProcess.prototype,
        'kill',
        () =>
          (...args) =>
            kills.push(args),
      );
      stub(
        childProcess,
        'spawn',
        (spawn) =>
          (...args) =>
            given.push(args[2]) && spawn(...args),
      );
      const stop = new AbortController();
      const wait = run('no-such-command', { signal: stop.signal, timeout: 9000 });
      stop.abort('stop');
      expect([await rejection(wait), kills]).to.eql(['stop', []]);
      expect(given[0]).to.include({ signal: undefined, timeout: undefined });
    },
  );

  needs('signals').it('takes the options of terminate', async () => {
    const wait = node(TREE, { killSignal: 'SIGHUP', tree: false });
    const [, grandchild] = await readyPids(wait);
    killOnEnd(grandchild);
    await wait[Symbol.asyncDispose]();
    expect([wait.child.signalCode, isAlive(grandchild)]).to.eql(['SIGHUP', true]);
  });

  needs('a POSIX shell').it(
    'takes the group of a detached child with it, on cancel and on a normal exit',
    async () => {
      const cancelled = sh('(sleep 25 & echo ready $!); sleep 25', { detached: true });
      const [reparented] = await readyPids(cancelled);
      await cancelled[Symbol.asyncDispose]();
      const [left] = pidsIn(
        (await sh('sleep 25 >/dev/null 2>&1 & echo $!', { detached: true })).stdout,
      );
      expect([reparented, left].map(isAlive)).to.eql([false, false]);
    },
  );

  for (const reaped of [false, true]) {
    needs('a POSIX shell').it(
      `takes that group on a cancel just ${reaped ? 'after' : 'before'} the leader is reaped`,
      async () => {
        const wait = sh('sleep 25 & echo ready $!; read go', {
          detached: true,
          cleanup: false,
          stdio: 'pipe',
        });
        const [left] = await readyPids(wait);
        killOnEnd(left);
        wait.child.kill();
        if (reaped) await once(wait.child, 'exit');
        else while (isAlive(wait.child.pid)) block(1);
        await wait[Symbol.asyncDispose]();
        expect(isAlive(left)).to.equal(false);
      },
    );
  }

  needs('a POSIX shell').it('may leave a daemon with detached and cleanup: false', async () => {
    const { stdout } = await sh('sleep 25 >/dev/null 2>&1 & echo $!', {
      detached: true,
      cleanup: false,
    });
    killOnEnd(Number(stdout));
    expect(isAlive(Number(stdout))).to.equal(true);
  });

  it('ends although a reader of its output has stalled', async () => {
    const wait = node(`console.log('unread'); ${IDLE}`);
    await once(
      wait.child.stdout.on('readable', () => {}),
      'readable',
    );
    await wait[Symbol.asyncDispose]();
    expect(wait.child.stdout.destroyed).to.equal(true);
  });

  it('closes the IPC channel of a failed spawn', async () => {
    const wait = run('no-such-command', { stdio: ['pipe', 'pipe', 'pipe', 'ipc'] });
    expect((await rejection(wait)).code).to.equal('ENOENT');
  });

  needs('a POSIX shell').it('closes an IPC channel that a grandchild holds', async () => {
    const wait = sh('sleep 25 & echo $!', { stdio: ['ignore', 'pipe', 'ignore', 'ipc'] });
    killOnEnd(Number((await wait).stdout));
    expect(wait.child.connected).to.equal(false);
  });

  needs('/proc').it(
    'is still killed when its tree cannot be listed, and the error says why',
    async () => {
      const clock = fakeClock();
      const wait = run('sleep', ['25'], { timeout: 1 });
      stub(fs, 'readFileSync', () => () => {
        throw systemError('EMFILE');
      });
      clock.tick(1);
      expect((await rejection(wait)).errors.map(({ code }) => code)).to.eql([
        'ETIMEDOUT',
        'EMFILE',
      ]);
      expect(await until(() => wait.child.signalCode)).to.equal('SIGKILL');
    },
  );
});
