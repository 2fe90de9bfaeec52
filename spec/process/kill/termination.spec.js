import { once } from 'node:events';
import fs from 'node:fs';
import { run, terminate, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import {
  atTerminal,
  collect,
  isAlive,
  pidsIn,
  resultOfScript,
  start,
} from '../../support/processes.js';
import { FORWARDER, STUBBORN_SERVER } from '../../support/programs.js';
import { block, throwing, until } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';

async function cancelWhenReady(running) {
  await waitForOutput(running, /^ready/);
  await running[Symbol.asyncDispose]();
}

needs('a POSIX shell', 'signals').describe('a process is asked once, and gets its time,', () => {
  for (const shell of ['/bin/bash', '/bin/sh']) {
    it(`behind npm start with ${shell}`, async () => {
      const at = tempFolder();
      write(
        at('server.cjs'),
        `const fs = require('fs'); process.argv.splice(1, 1); ${STUBBORN_SERVER}`,
      );
      write(at('package.json'), JSON.stringify({ scripts: { start: 'node server.cjs log' } }));
      const args = ['start', `--script-shell=${shell}`, '--no-update-notifier'];
      await cancelWhenReady(run('npm', args, { cwd: at() }));
      expect(fs.readFileSync(at('log'), 'utf8')).to.equal('SIGTERM saved');
    });
  }

  needs('/proc').it(
    'behind npm start with SIGINT, from an entrypoint that forwards it',
    async () => {
      const at = tempFolder();
      write(
        at('server.cjs'),
        `const fs = require('fs'); process.argv.splice(1, 1); ${STUBBORN_SERVER}`,
      );
      write(
        at('start.sh'),
        `trap 'kill -TERM $pid; wait $pid' INT TERM; node server.cjs log & pid=$!; wait`,
      );
      write(at('package.json'), JSON.stringify({ scripts: { start: 'exec sh start.sh' } }));
      await cancelWhenReady(
        run('npm', ['start', '--no-update-notifier'], { cwd: at(), killSignal: 'SIGINT' }),
      );
      expect(fs.readFileSync(at('log'), 'utf8')).to.equal('SIGTERM saved');
    },
  );

  it('behind pnpm with SIGINT, which its shell does not pass on', async () => {
    const at = tempFolder();
    write(
      at('server.cjs'),
      `const fs = require('fs'); process.argv.splice(1, 1); ${STUBBORN_SERVER}`,
    );
    // Like the real one, it is listed as Node, and signals only its shell.
    write(
      at('Application Support/pnpm.cjs'),
      `process.on('SIGINT', () => shell.kill('SIGINT'));
      const shell = require('child_process').spawn('sh', ['-c', 'node server.cjs log; true'], { stdio: 'inherit' });`,
    );
    const options = { cwd: at(), killSignal: 'SIGINT', forceAfter: 10_000, grace: 10_000 };
    await cancelWhenReady(run(process.execPath, [at('Application Support/pnpm.cjs')], options));
    expect(fs.readFileSync(at('log'), 'utf8')).to.equal('SIGINT saved');
  });

  it('but the shell of a draining server is left alone for the grace, after SIGINT too', async () => {
    const server = `
      process.on('SIGINT', () => setTimeout(() => job.stdin.end(), 1000));
      const job = child_process.spawn('sh', ['-c', 'echo ready; read _; exit 0'], { stdio: ['pipe', 'inherit'] });
      job.on('exit', (code, signal) => console.log('job', signal ?? code));`;
    const running = run(process.execPath, ['-e', server], { killSignal: 'SIGINT' });
    const output = collect(running.child.stdout);
    await cancelWhenReady(running);
    expect(output.text).to.include('job 0');
  });

  it('at once if its parent is a shell, even one that runs a script and stays', async () => {
    const at = tempFolder();
    write(at('start'), '#!/bin/sh\ntrap : TERM\n"$@"\ntrue');
    fs.chmodSync(at('start'), 0o700);
    const running = run(at('start'), [process.execPath, '-e', STUBBORN_SERVER, at('log')]);
    const [pid] = pidsIn(await waitForOutput(running, /ready.*/));
    const sent = [];
    stub(
      process,
      'kill',
      (kill) =>
        (...args) =>
          sent.push(args.join()) && kill(...args),
    );
    running.cancel();
    expect(sent.filter((each) => each.endsWith('SIGTERM'))).to.eql(
      [running.child.pid, pid].map((each) => `${each},SIGTERM`),
    );
    await running[Symbol.asyncDispose]();
    expect(fs.readFileSync(at('log'), 'utf8')).to.equal('SIGTERM saved');
  });

  it('after the grace if its parent neither passes the signal on nor goes', async () => {
    const log = tempFolder()('log');
    const parent = `
      process.on('SIGTERM', () => {});
      child_process.spawn(process.execPath, process.argv.slice(1), { stdio: 'inherit' });`;
    const running = run(process.execPath, ['-e', parent, '--', '-e', STUBBORN_SERVER, log], {
      forceAfter: 4000,
    });
    await waitForOutput(running, 'ready');
    const started = performance.now();
    running.cancel();
    await until(() => fs.existsSync(log));
    expect(performance.now() - started).to.be.at.least(2000);
    await running[Symbol.asyncDispose]();
    expect([fs.readFileSync(log, 'utf8'), running.child.exitCode]).to.eql(['SIGTERM saved', 0]);
  });
});

needs('a POSIX shell', 'signals').describe('the grace', () => {
  const PATIENT_PARENT = `
    process.on('SIGTERM', () => {});
    child_process.spawn(process.execPath, process.argv.slice(1), { stdio: 'inherit' });`;

  it('grows with forceAfter, so that a long shutdown gets no second signal', async () => {
    const log = tempFolder()('log');
    const args = ['-e', FORWARDER, '--', '-e', STUBBORN_SERVER.replace('400', '2800'), log];
    await cancelWhenReady(run(process.execPath, args, { forceAfter: 15_000 }));
    expect(fs.readFileSync(log, 'utf8')).to.equal('SIGTERM saved');
  });

  it('can be set', async () => {
    const log = tempFolder()('log');
    const args = ['-e', PATIENT_PARENT, '--', '-e', STUBBORN_SERVER, log];
    await cancelWhenReady(run(process.execPath, args, { forceAfter: Infinity, grace: 0 }));
    expect(fs.readFileSync(log, 'utf8')).to.equal('SIGTERM saved');
  });

  it('after a Ctrl-C is not for a run that started later', async () => {
    const code = await resultOfScript(`
      const first = kit.run('cat', { stdin: 'pipe' });
      const pressed = kit.waitForEvent(process, 'SIGINT');
      process.kill(process.pid, 'SIGINT');
      await pressed;
      const later = kit.run('sleep', ['25'], { timeout: 1, forceAfter: Infinity });
      await later.catch(() => first.child.stdin.end());
      console.log(JSON.stringify(later.child.signalCode));`);
    expect(code).to.equal('SIGTERM');
  });
});

needs('a POSIX shell', 'signals').describe('the stronger request wins:', () => {
  it('a later deadline does not put the earlier one off', async () => {
    const running = run("trap '' TERM; echo ready; exec sleep 25", {
      shell: true,
      forceAfter: 200,
    });
    await waitForOutput(running, 'ready');
    running.cancel();
    await terminate(running, { forceAfter: Infinity, timeout: 10_000 });
    expect(running.child.signalCode).to.equal('SIGKILL');
    await running[Symbol.asyncDispose]();
  });

  const targets = { run: (it) => it, child: (it) => it.child, pid: (it) => it.child.pid };
  for (const [name, targetOf] of Object.entries(targets)) {
    for (const request of [{ killSignal: 'SIGKILL' }, { forceAfter: 50 }]) {
      it(`${JSON.stringify(request)} for the ${name} of a cancelled run, whose root has gone`, async () => {
        const code = `sh -c "trap '' TERM; echo ready \\$\\$; exec sleep 25" & wait`;
        const running = run(code, { shell: true, forceAfter: Infinity });
        const [pid] = pidsIn(await waitForOutput(running, /ready.*/));
        running.cancel();
        await once(running.child, 'exit');
        await terminate(targetOf(running), request);
        expect(isAlive(pid)).to.equal(false);
        await running[Symbol.asyncDispose]();
      });
    }
  }
});

/** Stops when its child does and goes on with it, as runuser and script do. It prints the child's status. */
const COPYING_PARENT = `
  $SIG{TERM} = 'IGNORE';
  unless ($child = fork) {
    $SIG{TERM} = 'DEFAULT';
    exec 'sh', '-c', 'trap "sleep 0.2; exit 7" TERM; echo ready $$; read line';
  }
  while (waitpid($child, 2) > 0 && (\${^CHILD_ERROR_NATIVE} & 255) == 127) { kill STOP => $$; kill CONT => $child }
  print 'status ', $? >> 8, "\\n"`;

needs('a POSIX shell').describe('a parent that copies the pause of its child', () => {
  for (const whom of ['child', 'parent']) {
    it(`sees the exit, if the ${whom} is terminated`, async () => {
      const parent = start('perl', ['-e', COPYING_PARENT]);
      const output = collect(parent.stdout);
      const [pid] = pidsIn(await waitForOutput(parent, /ready.*/));
      // Time for the parent to see each pause.
      stub(
        process,
        'kill',
        (kill) => (target, signal) => kill(target, signal) && (signal !== 'SIGSTOP' || !block(50)),
      );
      await terminate(whom === 'child' ? pid : parent, { grace: 100, forceAfter: 60_000 });
      await until(() => output.text.includes('status 7'));
    });
  }
});

describe('terminating', () => {
  needs('/proc').it('ends the child itself where /proc is empty', async () => {
    const child = start('sleep', ['25']);
    stub(fs, 'readFileSync', () => throwing(systemError('ENOENT')));
    stub(fs, 'readdirSync', () => () => []);
    stub(fs, 'existsSync', () => () => false);
    await terminate(child);
    expect(child.signalCode).to.equal('SIGTERM');
  });

  needs('a terminal').it("a shell's foreground job is no stop to that shell", async () => {
    const terminal = atTerminal('exec bash --norc -i');
    const screen = collect(terminal.stdout);
    terminal.stdin.write(`sh -c 'echo "job $$."; sleep 25 & wait'; echo "status $?."\n`);
    const [, pid] = await until(() => /job (\d+)\./.exec(screen.text));
    await terminate(Number(pid));
    expect((await until(() => /status (\d+)\./.exec(screen.text)))[1]).to.equal('143');
    expect(screen.text).not.to.include('Stopped');
  });

  needs('/proc').it(
    'many detached runs reads the whole process table a few times, not for each',
    async () => {
      const runs = Array.from({ length: 100 }, () => run('sleep', ['25'], { detached: true }));
      let scans = 0;
      stub(fs, 'readdirSync', (read) => (path) => ((scans += path === '/proc'), read(path)));
      await Promise.all(runs.map((each) => each[Symbol.asyncDispose]()));
      expect(scans).to.be.within(1, 25);
      expect(runs.filter(({ child }) => isAlive(child.pid))).to.eql([]);
    },
  );
});
