import { once } from 'node:events';
import { run, terminate, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { needs } from '../../support/needs.js';
import { collect, isAlive, killOnEnd, start, startScript } from '../../support/processes.js';
import { AFTER_A_SCAN, afterAScan, SETSID } from '../../support/programs.js';
import { rejection, until } from '../../support/promises.js';

/** A subshell starts a worker, and exits on a line of input. The command exits on the next, with its code. */
const command = (worker) =>
  `(${worker} >/dev/null 2>&1 & echo $!; read _); echo orphaned; read code; exit $code`;

/** Starts that command, and returns once its worker has been seen and then orphaned. */
async function withOrphan(options, worker = 'sleep 25') {
  const running = run('sh', ['-c', command(worker)], { stdin: 'pipe', ...options });
  const pid = Number(await waitForOutput(running, /\d+/));
  killOnEnd(pid);
  await afterAScan();
  running.child.stdin.write('\n');
  await waitForOutput(running, 'orphaned');
  const exitWith = (code) => running.child.stdin.write(`${code}\n`);
  return { running, pid, exitWith };
}

const ENDINGS = {
  fails: ({ exitWith }) => exitWith(1),
  'is cancelled': ({ running }) => running.cancel(),
  'is terminated': ({ running }) => terminate(running),
};

needs('a POSIX shell', 'signals').describe('an orphan of a run', () => {
  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`is killed if that ${name}, while a daemon and a stranger in the group are not`, async () => {
      const stranger = start('sleep', ['25']);
      const both = await Promise.all([withOrphan(), withOrphan({}, `${SETSID} sleep 25`)]);
      await Promise.all(both.flatMap((each) => [rejection(each.running), end(each)]));
      const [orphan, daemon] = both.map(({ pid }) => isAlive(pid));
      expect({ orphan, daemon, stranger: isAlive(stranger.pid) }).to.eql({
        orphan: false,
        daemon: true,
        stranger: true,
      });
    });
  }

  it('is left if it has become a daemon since the last scan', async () => {
    const worker = `perl -MPOSIX -e '$SIG{USR1} = sub { setsid; exec "sleep", 25 }; sleep 25'`;
    const { running, pid } = await withOrphan({}, worker);
    process.kill(pid, 'SIGUSR1');
    const describe = () => run('ps', ['-o', 'pgid=', '-p', pid]);
    await until(async () => Number((await describe()).stdout) === pid);
    await running[Symbol.asyncDispose]();
    expect(isAlive(pid)).to.equal(true);
  });

  for (const [name, [options, code]] of Object.entries({
    succeeds: [{}, 0],
    'fails with reject: false': [{ reject: false }, 1],
    'fails with cleanup: false': [{ cleanup: false }, 1],
    'fails with tree: false': [{ tree: false }, 1],
  })) {
    it(`is left if that ${name}`, async () => {
      const { running, pid, exitWith } = await withOrphan(options);
      exitWith(code);
      await Promise.allSettled([running]);
      expect(isAlive(pid)).to.equal(true);
    });
  }

  it('is left if that succeeds just after the script has handled a signal', async () => {
    const script = startScript(`
      const launcher = kit.run('sh', ['-c', 'sleep 25 >/dev/null 2>&1 & echo $!; read _; exit 0'], { stdin: 'pipe' });
      console.log(String(await kit.waitForOutput(launcher, /\\d+/)));
      ${AFTER_A_SCAN}
      process.once('SIGHUP', () => launcher.child.stdin.end()).kill(process.pid, 'SIGHUP');
      await launcher;`);
    const output = collect(script.stdout);
    await once(script, 'close');
    killOnEnd(Number(output.text));
    expect(isAlive(Number(output.text))).to.equal(true);
  });

  for (const ending of ['process.exit(0)', "process.kill(process.pid, 'SIGKILL')"]) {
    it(`is killed when the script ends by ${ending}, while a daemon is not`, async () => {
      const script = startScript(`
        const commands = ${JSON.stringify([command('sleep 25'), command(`${SETSID} sleep 25`)])};
        const runs = commands.map((code) => kit.run('sh', ['-c', code], { stdin: 'pipe' }));
        for (const each of runs) console.log(String(await kit.waitForOutput(each, /\\d+/)));
        ${AFTER_A_SCAN}
        for (const each of runs) each.child.stdin.write('\\n');
        for (const each of runs) await kit.waitForOutput(each, 'orphaned');
        ${ending}`);
      const output = collect(script.stdout);
      await once(script, 'close');
      const [orphan, daemon] = output.text.trim().split('\n').map(Number);
      [orphan, daemon].forEach(killOnEnd);
      await until(() => !isAlive(orphan));
      expect(isAlive(daemon)).to.equal(true);
    });
  }
});
