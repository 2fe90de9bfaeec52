import childProcess from 'node:child_process';
import { run, waitForExit, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { needs } from '../../support/needs.js';
import { isAlive, killOnEnd } from '../../support/processes.js';
import { rejection, until } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';

describe('a ps that fails', () => {
  const failures = {
    EMFILE: { error: systemError('EMFILE') },
    SIGINT: { signal: 'SIGINT', stdout: '', stderr: '' },
    'illegal option': { stdout: '', stderr: 'ps: illegal option\n' },
  };
  for (const [cause, answer] of Object.entries(failures)) {
    it(`is an error, and not a process that has gone: ${cause}`, async () => {
      stub(process, 'platform', () => 'darwin');
      stub(childProcess, 'spawnSync', () => () => answer);
      expect((await rejection(waitForExit(process.pid))).message).to.include(cause);
    });
  }
});

needs('a POSIX shell').describe('where ps lists the processes', () => {
  function countCalls(name) {
    const calls = [];
    stub(childProcess, name, (real) => (file, ...rest) => {
      if (file === '/bin/ps') calls.push(rest[0]);
      return real(file, ...rest);
    });
    return calls;
  }

  it('short runs beside a server block on no listing, and one serves all trees', async () => {
    stub(process, 'platform', () => 'darwin');
    const [blocking, background] = ['spawnSync', 'execFile'].map(countCalls);
    const servers = [1, 2, 3].map(() => run('sleep', ['25']));
    // By the fourth, the guardian has started.
    await until(() => background.length >= 4);
    const [before, started] = [background.length, performance.now()];
    blocking.length = 0;
    for (let count = 0; count < 50; count++) await run('true');
    expect(blocking).to.eql([]);
    expect(background.length - before).to.be.at.most(1 + (performance.now() - started) / 250);
    await Promise.all(servers.map((each) => each[Symbol.asyncDispose]()));
  });

  it('one that a second Ctrl-C has killed is run again', async () => {
    stub(process, 'platform', () => 'darwin');
    const running = run('sh', ['-c', 'sleep 25 & echo $!; wait']);
    const pid = Number(await waitForOutput(running, /\d+/));
    killOnEnd(pid);
    let calls = 0;
    stub(
      childProcess,
      'spawnSync',
      (real) =>
        (...args) =>
          calls++ % 2 === 0 ? { signal: 'SIGINT', stdout: '', stderr: '' } : real(...args),
    );
    await running[Symbol.asyncDispose]();
    expect(isAlive(pid)).to.equal(false);
  });
});

describe('on macOS, a program that cannot start', () => {
  // libuv uses posix_spawn there, and has no name for EBADARCH, nor for ENOEXEC before 1.50.
  const causes = {
    ENOEXEC: '#! line',
    'Unknown system error -8': '#! line',
    'Unknown system error -86': 'Rosetta',
  };
  for (const [code, cause] of Object.entries(causes)) {
    it(`gets the cause of "${code}"`, async () => {
      stub(process, 'platform', () => 'darwin');
      stub(childProcess, 'spawn', () => () => {
        throw Object.assign(systemError(code), { syscall: 'spawn' });
      });
      expect((await rejection(run('./tool'))).message).to.include(cause);
    });
  }
});
