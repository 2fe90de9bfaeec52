import cluster from 'node:cluster';
import { once } from 'node:events';
import { run, terminate, waitForExit, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { fakeClock } from '../../support/fake-clock.js';
import { tempFolder, write } from '../../support/folders.js';
import { takeUnhandled } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { collect, isAlive, start } from '../../support/processes.js';
import { rejection } from '../../support/promises.js';
import { IDLE, node } from '../../support/programs.js';

describe('waitForExit', () => {
  it('takes a run, whose failure is then a result', async () => {
    const failing = node('process.exit(3)');
    for (const _ of ['early', 'late']) {
      expect(await waitForExit(failing)).to.eql({ exitCode: 3, signal: null });
    }
    expect((await rejection(waitForExit(run('no-such-command')))).code).to.equal('ENOENT');
  });

  it("neither ends a run nor hides the run's own timeout", async () => {
    const clock = fakeClock();
    const running = node(IDLE, { timeout: 300 });
    const exit = waitForExit(running, { timeout: 1 });
    clock.tick(1);
    const { message } = await rejection(exit);
    expect([message.includes(IDLE), isAlive(running.child.pid)]).to.eql([true, true]);
    clock.tick(300);
    await Promise.all([waitForExit(running), once(process, 'unhandledRejection')]);
    expect((await takeUnhandled()).map(({ code }) => code)).to.eql(['ETIMEDOUT']);
  });

  it('takes a worker of a cluster', async () => {
    const exec = tempFolder()('worker.cjs');
    write(exec, 'process.exit(4)');
    cluster.setupPrimary({ exec, execArgv: [], silent: true });
    expect(await waitForExit(cluster.fork())).to.eql({ exitCode: 4, signal: null });
  });

  it('takes drainFor', async () => {
    const code = `
      const late = ['-e', 'setTimeout(console.log, 700, "late")'];
      child_process.spawn(process.execPath, late, { stdio: 'inherit', detached: true }).unref();`;
    const child = start(process.execPath, ['-e', code]);
    const output = collect(child.stdout);
    await waitForExit(child, { drainFor: Infinity });
    expect(output.text).to.equal('late\n');
  });
});

describe('terminate', () => {
  it('takes a run, whose failure is then no surprise, and one that is over', async () => {
    const [running, neverStarted] = [node(IDLE), run('')];
    await Promise.all([terminate(running), rejection(neverStarted), terminate(neverStarted)]);
    expect(isAlive(running.child.pid)).to.equal(false);
    await running[Symbol.asyncDispose]();
    await terminate(running);
  });

  needs('signals').it(
    "overrides a run's options, and if it is cancelled leaves the run as it was",
    async () => {
      const code = `process.on('SIGINT', () => console.log('heard')); console.log('ready'); ${IDLE}`;
      const running = node(code, { killSignal: 'SIGHUP', forceAfter: Infinity });
      await waitForOutput(running, 'ready');
      const asking = terminate(running, { killSignal: 'SIGINT' });
      await waitForOutput(running, 'heard');
      asking.cancel();
      await running[Symbol.asyncDispose]();
      expect(running.child.signalCode).to.equal('SIGHUP');
    },
  );
});
