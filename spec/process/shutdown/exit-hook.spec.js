import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect } from 'chai';
import { ROOT, tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import {
  atTerminal,
  collect,
  isAlive,
  killOnEnd,
  pidsIn,
  resultOfScript,
  startScript,
} from '../../support/processes.js';
import { SETSID } from '../../support/programs.js';
import { until } from '../../support/promises.js';

/** A script that owns a shell with a sleeping child, and prints their pids. */
const owner = ({ prefix = '', options = '{}', then = 'await server;' }) => `
  const server = kit.run('sh', ['-c', "${prefix} sleep 25 & echo ready $$ $!; wait"], ${options});
  console.log((await kit.waitForOutput(server, /ready.*/))[0]);
  ${then}`;

async function follow(child) {
  const [output, errors] = [collect(child.stdout), collect(child.stderr)];
  const closed = once(child, 'close');
  const pids = pidsIn(await until(() => /ready.*\r?\n/.exec(output.text)));
  pids.forEach(killOnEnd);
  expect(pids).to.have.length(2);
  return { child, pids, closed, output, errors };
}

needs('a POSIX shell', 'signals').describe('when a script ends, the tree of its run', () => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    it(`ends too on ${signal}, of which the script still dies`, async () => {
      const { child, pids, closed } = await follow(startScript(owner({})));
      child.kill(signal);
      expect([await closed, pids.filter(isAlive)]).to.eql([[null, signal], []]);
    });
  }

  const endings = {
    'process.exit': ['process.exit(5)', 5],
    'an uncaught error': ['throw new Error()', 1],
    'an exit just after a cancel': ['server.cancel(); process.exit(6)', 6],
  };
  for (const [name, [then, code]] of Object.entries(endings)) {
    it(`is forced on ${name} if it ignores SIGTERM`, async () => {
      const script = owner({ prefix: "trap '' TERM;", options: '{ forceAfter: 50 }', then });
      const { pids, closed } = await follow(startScript(script));
      expect([await closed, pids.filter(isAlive)]).to.eql([[code, null], []]);
    });
  }

  it('ends after an earlier run has overlapped a call of execa', async () => {
    const overlap = `
      const first = kit.run('sleep', ['0.1']);
      await Promise.all([first, (await import('execa')).execa('sleep', ['0.3'])]);`;
    const { pids, closed } = await follow(
      startScript(overlap + owner({ then: 'process.exit(5)' })),
    );
    expect([await closed, pids.filter(isAlive)]).to.eql([[5, null], []]);
  });

  it('can write 1 MB as it stops', async () => {
    const then = 'process.exit(5)';
    const log = tempFolder()('log');
    const prefix = `trap 'head -c 1000000 /dev/zero; echo done > ${log}; exit' TERM;`;
    const { closed } = await follow(startScript(owner({ prefix, then })));
    expect([await closed, fs.readFileSync(log, 'utf8')]).to.eql([[5, null], 'done\n']);
  });

  it('ends even if an exit handler started it', async () => {
    const script = startScript(
      `process.on('exit', () => console.log(kit.run('sleep', ['25']).child.pid));`,
    );
    const output = collect(script.stdout);
    await once(script, 'close');
    killOnEnd(Number(output.text));
    expect(Number(output.text)).to.be.above(1);
    await until(() => !isAlive(Number(output.text)));
  });

  it('stays with cleanup: false', async () => {
    const script = owner({ options: '{ cleanup: false }', then: 'process.exit()' });
    const { pids, closed } = await follow(startScript(script));
    await closed;
    expect(pids.filter(isAlive)).to.eql(pids);
  });

  it("is left to the script's own signal handler", async () => {
    const handler = "process.on('SIGTERM', () => console.log('handled', server.child.signalCode));";
    const { child, pids, closed, output } = await follow(startScript(handler + owner({})));
    child.kill('SIGTERM');
    await until(() => output.text.includes('handled null'));
    expect(pids.filter(isAlive)).to.eql(pids);
    child.kill('SIGINT');
    await closed;
  });

  it('is reported if it cannot be ended, and the exit code stays', async () => {
    const then = "process.kill = () => { throw new Error('refused') }; process.exit(5)";
    const { closed, errors } = await follow(startScript(owner({ then })));
    expect(await closed).to.eql([5, null]);
    expect(errors.text).to.include('could not kill a child process: Error: refused');
  });

  it('ends when the signal comes just as the child starts', async () => {
    const script = startScript(`
      import childProcess from 'node:child_process';
      const { spawn } = childProcess;
      childProcess.spawn = (...args) => {
        const child = spawn(...args);
        console.log(child.pid);
        process.kill(process.pid, 'SIGTERM');
        return child;
      };
      await kit.run('sleep', ['25']);`);
    const output = collect(script.stdout);
    expect(await once(script, 'close')).to.eql([null, 'SIGTERM']);
    // If ending the child takes long, the guardian is spawned too, and its pid follows.
    const pid = Number(output.text.split('\n')[0]);
    killOnEnd(pid);
    expect([pid > 1, isAlive(pid)]).to.eql([true, false]);
  });

  it('does not swallow a signal that comes as the last child ends', async () => {
    const script = startScript(`
      const last = kit.run('true');
      last.child.on('exit', () => process.kill(process.pid, 'SIGTERM'));
      await last;`);
    expect(await once(script, 'close')).to.eql([null, 'SIGTERM']);
  });

  const terminalTrees = {
    'which reaches its processes too': "perl -e '$SIG{INT} = q(DEFAULT); exec @ARGV'",
    'which its processes do not hear': `trap '' INT; ${SETSID}`,
  };
  for (const [name, prefix] of Object.entries(terminalTrees)) {
    needs('a terminal').it(`ends on Ctrl-C at a real terminal, ${name}`, async () => {
      const file = tempFolder()('owner.mjs');
      const library = `import * as kit from '${ROOT}dist/index.js';`;
      fs.writeFileSync(file, library + owner({ prefix }));
      const { child, pids, closed } = await follow(
        atTerminal('exec "$NODE" "$FILE"', { FILE: file }),
      );
      await until(() => /sleep$/m.test(execFileSync('ps', ['-o', 'comm=', '-p', pids[1]])));
      child.stdin.write('\x03');
      expect(await closed).to.eql([130, null]);
      await until(() => !pids.some(isAlive), 5000);
    });
  }

  it('has a hook only while there is a child', async () => {
    const counts = await resultOfScript(`
      const { emit } = process;
      const count = () => process.listenerCount('SIGTERM') + (process.emit !== emit);
      const counts = [count()];
      const [first, second] = [kit.run('true'), kit.run('cat', { stdio: 'pipe' })];
      await first;
      counts.push(count());
      second.child.stdin.end();
      await second;
      counts.push(count());
      await kit.run('no-such-command').catch(() => {});
      console.log(JSON.stringify([...counts, count()]));`);
    expect(counts).to.eql([0, 1, 0, 0]);
  });
});
