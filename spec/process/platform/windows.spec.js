import childProcess from 'node:child_process';
import { once } from 'node:events';
import { run, terminate } from 'awaitkit';
import { expect } from 'chai';
import {
  collect,
  isAlive,
  killOnEnd,
  pidsIn,
  scriptArgs,
  startNode,
  startScript,
} from '../../support/processes.js';
import { ROOT } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { expectPending, rejection, until } from '../../support/promises.js';
import { IDLE, node } from '../../support/programs.js';
import { stub, systemError } from '../../support/stub.js';

/** Pretends to be Windows. `answer` plays its programs, and gets `done`. Returns their command lines. */
function pretend(answer) {
  const calls = [];
  stub(process, 'platform', () => 'win32');
  stub(childProcess, 'execFile', () => (file, args, _, done) => {
    calls.push([file.replace(/^C:\\Windows\\System32\\/i, ''), ...args].join(' '));
    setImmediate(() => answer(done, file));
    return {};
  });
  stub(childProcess, 'spawnSync', () => () => expect.fail('the event loop was blocked'));
  return calls;
}

describe('on Windows, with stubs for its programs,', () => {
  it('terminate runs taskkill once, without blocking, and waits for it', async () => {
    const child = startNode(IDLE);
    let finish;
    const calls = pretend((done) => child.kill() && (finish = done));
    const ended = terminate(child);
    await once(child, 'exit');
    await expectPending(ended);
    finish(null);
    await ended;
    expect(calls).to.eql([`taskkill.exe /pid ${child.pid} /f /t`]);
  });

  it('terminate runs nothing without the tree, or for a pid that is free', async () => {
    const [child, calls] = [startNode(IDLE), pretend(expect.fail)];
    await terminate(child, { tree: false });
    await terminate(child.pid);
    expect([calls, isAlive(child.pid)]).to.eql([[], false]);
  });

  it('terminate ends the root itself when taskkill fails, and rejects if that is missing', async () => {
    const [first, second] = [startNode(IDLE), startNode(IDLE)];
    const errors = [{ code: 1 }, systemError('ENOENT')];
    pretend((done) => done(errors.shift()));
    await terminate(first);
    expect((await rejection(terminate(second))).code).to.equal('ENOENT');
    await until(() => !isAlive(first.pid) && !isAlive(second.pid));
  });

  it('terminate rejects when it is refused', async () => {
    const child = startNode(IDLE);
    pretend((done) => done({ code: 1 }));
    stub(process, 'kill', () => () => {
      throw systemError('EPERM');
    });
    expect((await rejection(terminate(child))).code).to.equal('EPERM');
  });

  it('terminate ends a tree that the caller is in, part by part, and spares the caller', async () => {
    const [root, middle] = [startNode(IDLE), startNode(IDLE)];
    const rows = [
      [root.pid, 4, 10],
      [middle.pid, root.pid, 20],
      [process.pid, middle.pid, 30],
      [101, root.pid, 40],
      [102, middle.pid, 40],
      [103, process.pid, 40],
      // Its parent had the root's pid before the root did.
      [104, root.pid, 5],
    ];
    const listing = rows.map((row) => row.join(' ')).join('\r\n');
    const calls = pretend((done, file) =>
      done(null, file.endsWith('powershell.exe') ? listing : ''),
    );
    await terminate(root.pid);
    expect(calls.slice(1)).to.eql(['taskkill.exe /pid 101 /pid 102 /f /t']);
    await until(() => !isAlive(root.pid) && !isAlive(middle.pid));
  });

  it('the exit hook runs taskkill and blocks, also if a cancel has begun', async () => {
    const script = startScript(`
      import childProcess from 'node:child_process';
      Object.defineProperty(process, 'platform', { value: 'win32' });
      childProcess.execFile = () => {};
      childProcess.spawnSync = (file, args) => console.log(args.join(' ')) ?? { status: 1 };
      const { kill } = process;
      let isKilled = false;
      // Node cannot reap while it blocks, and Windows has no zombies.
      process.kill = (pid, signal) => {
        if (isKilled) throw Object.assign(new Error(), { code: 'ESRCH' });
        isKilled = signal !== 0;
        return kill(pid, signal);
      };
      kit.run(process.execPath, ['-e', '${IDLE}']).cancel();
      process.exit(5);`);
    const output = collect(script.stdout);
    expect(await once(script, 'close')).to.eql([5, null]);
    expect(output.text).to.match(/^\/pid \d+ \/f \/t\n$/);
    await until(() => !isAlive(pidsIn(output.text)[0]));
  });

  it('run refuses arguments for a shell, which cannot be kept as text', async () => {
    pretend(expect.fail);
    const error = await rejection(run('echo', ['a & b'], { shell: true, cleanup: false }));
    expect(error.code).to.equal('ERR_INVALID_ARG_VALUE');
  });
});

describe('on every system,', () => {
  const TREE = `
    const child = child_process.spawn(process.execPath, process.argv.slice(1), { stdio: 'inherit', detached: true });
    console.log('child', child.pid);
    ${IDLE}`;

  needs('taskkill /t').it('terminate ends a detached grandchild', async () => {
    const parent = node(TREE, ['-e', IDLE]);
    const [pid] = pidsIn(await once(parent.child.stdout, 'data'));
    killOnEnd(pid);
    await Promise.all([rejection(parent), terminate(parent.child.pid)]);
    expect(isAlive(pid)).to.equal(false);
  });

  it('terminate spares the caller when it is given its parent', async () => {
    const inner = scriptArgs("await kit.terminate(process.ppid); console.log('survived');");
    const { stdout } = await node(TREE, inner, { cwd: ROOT, reject: false, drainFor: Infinity });
    expect(stdout).to.include('survived');
  });

  for (const [ending, status] of Object.entries({ 'process.exit(5)': 5, 'throw new Error()': 1 })) {
    it(`a detached run ends on ${ending}`, async () => {
      const script = startScript(`
        console.log(kit.run(process.execPath, ['-e', '${IDLE}'], { detached: true }).child.pid);
        ${ending}`);
      const output = collect(script.stdout);
      expect(await once(script, 'close')).to.eql([status, null]);
      killOnEnd(Number(output.text));
      expect([Number(output.text) > 1, isAlive(Number(output.text))]).to.eql([true, false]);
    });
  }
});
