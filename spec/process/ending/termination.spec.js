import fs from 'node:fs';
import { run, terminate, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { atTerminal, collect, isAlive, pidsIn } from '../../support/processes.js';
import { STUBBORN_SERVER } from '../../support/programs.js';
import { until } from '../../support/promises.js';
import { stub } from '../../support/stub.js';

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

describe('terminating', () => {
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
