import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';
import { waitForExit } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { needs } from '../support/needs.js';
import {
  collect,
  isAlive,
  killOnEnd,
  pidsIn,
  shell,
  start,
  startNode,
  stateOf,
} from '../support/processes.js';
import { IDLE, LEAVE_GRANDCHILD, writeBytes } from '../support/programs.js';
import { block, expectPending, rejection, sleep, turn, until } from '../support/promises.js';

const UNKNOWN = { exitCode: null, signal: null };

describe('waitForExit', () => {
  describe('of a child', () => {
    it('gives a non-zero code or a signal as a result, also long after the close', async () => {
      const [failed, killed] = [startNode('process.exit(3)'), startNode(IDLE)];
      const closed = Promise.all([once(failed, 'close'), once(killed, 'close')]);
      killed.kill();
      const expected = [
        { exitCode: 3, signal: null },
        { exitCode: null, signal: 'SIGTERM' },
      ];
      expect(await Promise.all([waitForExit(failed), waitForExit(killed)])).to.eql(expected);
      await closed;
      expect(await Promise.all([waitForExit(failed), waitForExit(killed)])).to.eql(expected);
      expect(failed.eventNames()).to.eql([]);
    });

    needs('signals').it('does not take `killed` for an exit, and never kills', async () => {
      const child = start('sleep', ['20']);
      child.kill('SIGCONT');
      const { message } = await rejection(waitForExit(child, { timeout: 30 }));
      expect(message).to.equal('Timed out after 30 ms waiting for `sleep 20` to exit');
      expect([child.killed, isAlive(child.pid), child.eventNames()]).to.eql([true, true, []]);
    });

    it('rejects with the code of a failed spawn, before and after its error event', async () => {
      const child = start('no-such-command', ['a']);
      const [emitted, early] = await Promise.all([
        once(child, 'error'),
        rejection(waitForExit(child)),
      ]);
      const late = await rejection(waitForExit(child));
      expect(early).to.equal(emitted[0]);
      expect({ ...late, message: late.message }).to.eql({ ...early, message: early.message });
      expect(late.code).to.equal('ENOENT');
    });

    needs('a POSIX shell').it('has all output of 200 echos at once', async () => {
      const echo = async (index) => {
        const child = start('echo', [String(index)]);
        const output = collect(child.stdout);
        await waitForExit(child);
        return output.text;
      };
      const indexes = [...Array(200).keys()];
      expect(await Promise.all(indexes.map(echo))).to.eql(indexes.map((index) => `${index}\n`));
    });

    it('does not wait for a grandchild that holds the pipe', async () => {
      const child = startNode(`${LEAVE_GRANDCHILD} console.log(held.pid, 'done')`);
      const output = collect(child.stdout);
      await waitForExit(child);
      const [grandchild] = pidsIn(output.text);
      killOnEnd(grandchild);
      expect([output.text, isAlive(grandchild)]).to.eql([`${grandchild} done\n`, true]);
    });

    needs('a POSIX shell').it('does not wait for a grandchild that floods the pipe', async () => {
      const child = shell(`perl -e 'alarm 25; exec "yes"' &`);
      child.stdout.resume();
      expect((await waitForExit(child)).exitCode).to.equal(0);
      expect(child.stdout.readable).to.equal(true);
    });

    it('waits for a slow reader, even then and on a busy loop', async () => {
      const child = startNode(
        `${LEAVE_GRANDCHILD} console.error(held.pid); ${writeBytes(400_000)}`,
      );
      const errors = collect(child.stderr);
      let received = 0;
      const slow = new Writable({
        highWaterMark: 1,
        write: (_, __, done) => setTimeout(done, 110),
      });
      child.stdout.on('data', (chunk) => (received += chunk.length)).pipe(slow);
      child.once('exit', () => setImmediate(block, 400));
      await waitForExit(child);
      killOnEnd(pidsIn(errors.text)[0]);
      expect(received).to.equal(400_000);
      await new Promise((resolve) => slow.end(resolve));
    });

    it('lets it write 1 MB to a pipe that nobody reads, or reads any more', async () => {
      const [ignored, abandoned] = [1, 2].map(() =>
        startNode(`fs.writeSync(1, 'first\\n'); ${writeBytes(1_000_000)}`),
      );
      const lines = createInterface({ input: abandoned.stdout });
      lines.once('line', () => lines.close());
      expect((await waitForExit(ignored)).exitCode).to.equal(0);
      expect((await waitForExit(abandoned)).exitCode).to.equal(0);
    });

    for (const [state, ending] of [
      ['open', ''],
      ['closed', 'fs.closeSync(1);'],
    ]) {
      it(`keeps all of it for a late reader while the child runs, its pipe ${state}`, async () => {
        const child = startNode(
          `${writeBytes(1_000_000)} ${ending} console.error('written'); process.stdin.resume()`,
        );
        const exit = waitForExit(child);
        await once(child.stderr, 'data');
        await sleep(150);
        const output = text(child.stdout);
        child.stdin.end('go\n');
        expect([(await output).length, (await exit).exitCode]).to.eql([1_000_000, 0]);
      });
    }

    it('does not wait for a reader that left after the exit', async () => {
      const child = startNode("console.log('unread')");
      child.stdout.on('readable', Date);
      await once(child, 'exit');
      await turn();
      child.stdout.off('readable', Date).pause();
      expect((await waitForExit(child, { timeout: 5000 })).exitCode).to.equal(0);
    });

    needs('a POSIX shell').it('keeps a full buffer of a pipe that has ended', async () => {
      const child = shell('read size; head -c $size /dev/zero; exec >&-; read go');
      const size = child.stdout.readableHighWaterMark;
      child.stdin.write(`${size}\n`);
      await until(() => child.stdout.readableLength === size);
      await rejection(waitForExit(child, { timeout: 150 }));
      expect(await text(child.stdout)).to.have.length(size);
    });

    it('rejects past 16 MiB unread, says what to do, and loses nothing', async () => {
      const child = startNode(writeBytes(40_000_000, 2));
      const { code, message } = await rejection(waitForExit(child));
      expect(code).to.equal('ERR_OUTPUT_LIMIT');
      expect(message).to.include('child.stderr.resume()').and.include("'ignore'");
      expect(await text(child.stderr)).to.have.length(40_000_000);
    });

    needs('a POSIX shell').it(
      "takes nothing from a pipe that is another child's stdin",
      async () => {
        const first = shell('sleep 0.1; head -c 3000000 /dev/zero');
        const second = shell('sleep 0.3; wc -c', { stdio: [first.stdout, 'pipe', 'ignore'] });
        const output = collect(second.stdout);
        await Promise.all([waitForExit(first), waitForExit(second)]);
        expect(Number(output.text)).to.equal(3_000_000);
      },
    );
  });

  describe('of a worker', () => {
    it('gives its code, and nulls once it has gone', async () => {
      const worker = new Worker('process.exit(4)', { eval: true });
      expect(await waitForExit(worker)).to.eql({ exitCode: 4, signal: null });
      expect(await waitForExit(worker)).to.eql(UNKNOWN);
    });

    it('rejects with its uncaught error, or a timeout that leaves it running', async () => {
      const worker = new Worker(
        'require("worker_threads").parentPort.on("message", (e) => { throw e })',
        { eval: true },
      );
      expect((await rejection(waitForExit(worker, { timeout: 1 }))).message).to.include(
        'Worker to exit',
      );
      worker.postMessage(new RangeError('inside'));
      expect(await rejection(waitForExit(worker))).to.be.instanceOf(RangeError);
      await waitForExit(worker);
    });
  });

  describe('of a pid', () => {
    it('resolves when the process ends, and at once afterwards', async () => {
      const child = startNode(IDLE);
      const exit = waitForExit(child.pid);
      await sleep(30);
      await expectPending(exit);
      child.kill();
      expect([await exit, await waitForExit(child.pid)]).to.eql([UNKNOWN, UNKNOWN]);
    });

    needs('signals').it('counts a zombie as exited', async () => {
      const parent = shell('sleep 0.2 & echo $!; exec sleep 20');
      const [pid] = pidsIn(await once(parent.stdout, 'data'));
      await waitForExit(pid);
      expect(stateOf(pid)).to.equal('Z');
    });
  });

  itRejects([
    [TYPE, 'target', () => waitForExit('123')],
    [TYPE, 'target', () => waitForExit(undefined)],
    [RANGE, 'pid', () => waitForExit(0)],
    [RANGE, 'pid', () => waitForExit(1.5)],
  ]);
});
