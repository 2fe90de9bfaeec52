import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { ProcessError, run, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, TYPE, VALUE } from '../support/bad-arguments.js';
import { takeUnhandled } from '../support/leak-guard.js';
import { needs } from '../support/needs.js';
import { collect, killOnEnd, pidsIn, shell, startNode, TERMINATED } from '../support/processes.js';
import { IDLE, LEAVE_GRANDCHILD, node } from '../support/programs.js';
import { expectPending, rejection, turn, until } from '../support/promises.js';

const lineOf = async (...args) => (await waitForOutput(...args)).input;

describe('waitForOutput', () => {
  it('does not blame buffering if the output went where it does not search', async () => {
    const child = startNode(`console.log('ready'); ${IDLE}`);
    await once(child.stdout, 'readable');
    for (const source of [child, startNode(IDLE, { stdio: ['ignore', 'ignore', 'pipe'] })]) {
      const wait = waitForOutput(source, 'ready', { from: 'stderr', timeout: 1 });
      expect((await rejection(wait)).message).not.to.include('buffer');
    }
  });

  it('says at its timeout that a program may buffer, only if it has written nothing', async () => {
    const running = node(`process.stdin.once('data', () => console.error('up')); ${IDLE}`, {
      stdin: 'pipe',
    });
    const timeOut = async (source) =>
      (await rejection(waitForOutput(source, 'ready', { timeout: 1 }))).message;
    expect(await timeOut(running)).to.include('may buffer its output in a pipe');
    running.child.stdin.write('.');
    await waitForOutput(running, 'up');
    expect((await timeOut(running)) + (await timeOut(new PassThrough()))).not.to.include('buffer');
    await running[Symbol.asyncDispose]();
  });

  it("shows the end of a run's output as it has searched it", async () => {
    const messageOf = async (running) => {
      running.catch(() => {});
      return (await rejection(waitForOutput(running, 'ready'))).message;
    };
    const encoded = node("process.stdout.write('café', 'latin1')");
    encoded.child.stdout.setEncoding('latin1');
    expect(await messageOf(encoded)).to.match(/café$/);
    expect(await messageOf(node("console.log('first, last')", { maxBuffer: 5 }))).to.match(/last$/);
  });

  describe('on a stream', () => {
    let stream;
    const feed = async (...chunks) => {
      for (const chunk of chunks) await turn(stream.write(chunk));
    };
    beforeEach(() => (stream = new PassThrough()));

    it('waits for the whole line, without its colours', async () => {
      const match = waitForOutput(stream, /port (\d+)/);
      await feed('port \x1b[1m51');
      await expectPending(match);
      await feed('73\x1b[0m\r\n');
      expect([...(await match)]).to.eql(['port 5173', '5173']);
    });

    it('reads the same lines however the bytes are split', async () => {
      const bytes = Buffer.from('\ufeffa€\r\n\r\nb\rc\n\x1b[32md\x1b[0m\ne');
      for (const size of [1, 2, 3, 5, 99]) {
        const chunks = [];
        for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
        const [source, lines] = [Readable.from(chunks), []];
        for (let count = 0; count < 6; count++) lines.push(await lineOf(source, /^/g));
        expect(lines).to.eql(['a€', '', 'b', 'c', 'd', 'e']);
      }
    });

    it('takes a string literally, and goes on after the last match', async () => {
      await feed('axb 0\na.b 1\nother\n', 'a.b 2\n');
      expect(await lineOf(stream, 'a.b')).to.equal('a.b 1');
      await rejection(waitForOutput(stream, 'never', { timeout: 1 }));
      expect(await lineOf(stream, 'a.b')).to.equal('a.b 2');
      const { message } = await rejection(waitForOutput(stream, 'other', { timeout: 1 }));
      expect(message).to.match(
        /waiting for output "other" from PassThrough\nEnd of output:\n[^]*a\.b 2$/,
      );
    });

    it('shows each line to every pending wait', async () => {
      const waits = ['b', 'a', 'b'].map((pattern) => lineOf(stream, pattern));
      await feed('a\nb\n');
      expect(await Promise.all(waits)).to.eql(['b', 'a', 'b']);
    });

    it('matches a prompt once with partial', async () => {
      const both = [1, 2].map(() => lineOf(stream, /Name: $/, { partial: true }));
      await feed('hello\nNa', 'me: \x1b[3');
      expect(await Promise.all(both)).to.eql(['Name: ', 'Name: ']);
      await feed('2mAge: ');
      expect(await lineOf(stream, /./, { partial: true })).to.equal('Age: ');
    });

    it('forgets the oldest lines past 1 MiB, and searches a longer line in pieces', async () => {
      await feed('first\n');
      await rejection(waitForOutput(stream, 'never', { timeout: 0 }));
      await feed(...Array(20).fill(`${'.'.repeat(65_535)}\n`), 'last\n');
      expect(await lineOf(stream, /first|last/)).to.equal('last');
      const match = waitForOutput(stream, 'needle');
      await feed(`${'.'.repeat(600_000)}nee`, `dle${'.'.repeat(600_000)}`);
      expect((await match)[0]).to.equal('needle');
    });

    it('takes nothing from other readers, and flows on when they leave', async () => {
      const copy = stream.pipe(new PassThrough());
      const copied = collect(copy);
      const first = waitForOutput(stream, 'one');
      await feed('one\n', 'two\n');
      await first;
      stream.unpipe(copy);
      const last = lineOf(stream, 'three');
      await feed('three\n');
      expect([copied.text, await last]).to.eql(['one\ntwo\n', 'three']);
    });

    it('resumes a stream that was paused, and lets go of it at its end', async () => {
      stream.pause().end('a\n');
      expect(await lineOf(stream, 'a')).to.equal('a');
      await until(() => stream.closed);
      expect(['data', 'pause', 'end', 'error'].map((name) => stream.listenerCount(name))).to.eql([
        0, 0, 0, 0,
      ]);
    });

    it('rejects with the last lines at the end, or with the error of the stream', async () => {
      stream.end('goodbye\n');
      for (const _ of ['pending', 'afterwards']) {
        const error = await rejection(waitForOutput(stream, /never/));
        expect(error).to.be.instanceOf(ProcessError).and.include({ stdout: 'goodbye\n' });
        expect(error.message).to.include('closed its output before output /never/');
      }
      const [broken, boom] = [new PassThrough(), new Error('boom')];
      const wait = waitForOutput(broken, 'never');
      broken.destroy(boom);
      expect([await rejection(wait), await rejection(waitForOutput(broken, 'never'))]).to.eql([
        boom,
        boom,
      ]);
    });
  });

  describe('on a child', () => {
    it('reads both streams or one, and lets the child go on writing', async () => {
      const child = startNode(
        "console.log('out'); console.error('err'); console.log('.'.repeat(2e6) + '\\nend')",
      );
      const lines = [
        lineOf(child, /./, { from: 'stderr' }),
        lineOf(child, /./, { from: 'stdout' }),
      ];
      expect(await Promise.all([...lines, lineOf(child, 'end')])).to.eql(['err', 'out', 'end']);
    });

    it('tells how the child ended first, and its last lines', async () => {
      const error = await rejection(
        waitForOutput(startNode("console.error('broken'); process.exitCode = 2"), 'ready'),
      );
      expect(error).to.include({ exitCode: 2, stderr: 'broken\n' });
      expect(error.message).to.match(
        /exited with code 2 before output "ready"\nEnd of stderr:\n {2}broken$/,
      );
    });

    needs('a POSIX shell').it('rejects when the child closes its output and runs on', async () => {
      const error = await rejection(waitForOutput(shell('exec sleep 25 >&- 2>&-'), 'ready'));
      expect(error.message).to.include('closed its output');
    });

    it('takes the exit as the end of the last line when a grandchild holds the pipe', async () => {
      const child = startNode(`${LEAVE_GRANDCHILD} fs.writeSync(1, 'pid ' + held.pid)`);
      killOnEnd(pidsIn(await lineOf(child, 'pid'))[0]);
      expect((await rejection(waitForOutput(child, 'pid'))).exitCode).to.equal(0);
    });

    it('rejects with the error of a failed spawn', async () => {
      const child = startNode('0', { cwd: '/absent/folder' });
      expect((await rejection(waitForOutput(child, 'ready'))).code).to.equal('ENOENT');
    });
  });

  describe('on a run', () => {
    for (const buffer of [true, false]) {
      it(`sees what was written before the call, with buffer: ${buffer}`, async () => {
        const wait = node("console.log('one'); console.error('two')", { buffer });
        await wait;
        expect([await lineOf(wait, 'one'), await lineOf(wait, 'two')]).to.eql(['one', 'two']);
        expect((await rejection(waitForOutput(wait, 'one'))).exitCode).to.equal(0);
      });
    }

    it('handles the failure that it reports, and shows the stream that was not searched', async () => {
      const error = await rejection(
        waitForOutput(node("console.error('w' + 'hy'); process.exitCode = 2"), 'ready', {
          from: 'stdout',
        }),
      );
      expect(error.message).to.include('why');
      expect([error.exitCode, error.cause.exitCode, await takeUnhandled()]).to.eql([2, 2, []]);
    });

    it('does not hide a failure that comes after the match', async () => {
      const wait = node("console.log('ready'); process.stdin.resume(); process.exitCode = 2", {
        stdio: 'pipe',
      });
      await waitForOutput(wait, 'ready');
      wait.child.stdin.end();
      await once(process, 'unhandledRejection');
      expect((await takeUnhandled()).map(({ exitCode }) => exitCode)).to.eql([2]);
    });

    it('rejects with the error of one that never started', async () => {
      expect((await rejection(waitForOutput(run('no-such-command'), 'ready'))).code).to.equal(
        'ENOENT',
      );
      expect((await rejection(waitForOutput(run(''), 'ready'))).code).to.equal(VALUE);
    });

    it('rejects when the run is cancelled', async () => {
      const server = node(IDLE);
      const ready = waitForOutput(server, 'ready');
      server.cancel('why');
      expect(await rejection(ready)).to.include({
        signal: TERMINATED.signalCode ?? null,
        cause: 'why',
      });
      await rejection(server);
    });
  });

  it('finds the earliest match of both streams in what a run wrote before', async () => {
    const code = "console.error('port 1'); process.stdin.on('data', () => console.log('port 2'))";
    const running = run(process.execPath, ['-e', code], { stdin: 'pipe' });
    running.child.stderr.once('data', () => running.child.stdin.end('go'));
    await running;
    expect((await waitForOutput(running, /port \d/))[0]).to.equal('port 1');
    expect((await waitForOutput(running, /port \d/))[0]).to.equal('port 2');
  });

  itRejects([
    [TYPE, 'source', () => waitForOutput(Promise.resolve(), 'a')],
    [TYPE, 'pattern', () => waitForOutput(new PassThrough(), 5)],
    [TYPE, 'options.partial', () => waitForOutput(new PassThrough(), 'a', { partial: 1 })],
    [VALUE, 'options.from', () => waitForOutput(new PassThrough(), 'a', { from: 'stdin' })],
    [VALUE, 'source', () => waitForOutput(startNode('0', { stdio: 'ignore' }), 'a')],
    [
      VALUE,
      'options.from',
      () => waitForOutput(startNode('0', { stdio: 'ignore' }), 'a', { from: 'stdout' }),
    ],
  ]);
});
