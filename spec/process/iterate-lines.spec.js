import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { iterateLines, run, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { itThrows, TYPE, VALUE } from '../support/bad-arguments.js';
import { start, startScript } from '../support/processes.js';
import { rejection, sleep, turn, until } from '../support/promises.js';
import { IDLE, node, SEQ } from '../support/programs.js';

/** The lines, followed by what was thrown. */
async function drain(iterator) {
  const seen = [];
  try {
    for await (const line of iterator) seen.push(line);
  } catch (error) {
    seen.push(error);
  }
  return seen;
}

describe('iterateLines', () => {
  it('ends a line at a lone \\r at once, with splitOnCarriageReturn', async () => {
    const stream = new PassThrough();
    const lines = iterateLines(stream, { splitOnCarriageReturn: true });
    stream.write('1%\r');
    expect((await lines.next()).value).to.equal('1%');
    stream.end('\n2%\r3%\r\n\rdone');
    expect(await lines.toArray()).to.eql(['2%', '3%', '', 'done']);
  });

  itThrows([
    [
      TYPE,
      'options.splitOnCarriageReturn',
      () => iterateLines(new PassThrough(), { splitOnCarriageReturn: 1 }),
    ],
  ]);

  for (const [name, make] of Object.entries({
    run: () => node("console.log('a')"),
    child: () => start(process.execPath, ['-p', '"a"']),
    stream: () => Readable.from(['a\n']),
  })) {
    it(`gives each of twenty readers the lines of one ${name}, with no warning`, async () => {
      const source = make();
      const readers = Array.from({ length: 20 }, () => iterateLines(source).toArray());
      expect(await Promise.all(readers)).to.eql(readers.map(() => ['a']));
    });
  }

  it('gives lines as written, and a last one that has no ending', async () => {
    const lines = iterateLines(Readable.from(['a\r', '\n\n\x1b[1mb\rc\n', Buffer.from('d\r')]));
    expect(await lines.toArray()).to.eql(['a', '', '\x1b[1mb\rc', 'd\r']);
  });

  it('reads both streams or one, and never mixes them in a line', async () => {
    const code =
      "fs.writeSync(1, 'out'); fs.writeSync(2, 'err\\n'); setTimeout(fs.writeSync, 50, 1, 'put\\n')";
    const running = node(code);
    const all = [undefined, 'stdout', 'stderr'].map((from) =>
      iterateLines(running, { from }).toArray(),
    );
    const [both, ...single] = await Promise.all(all);
    expect([both.sort(), ...single]).to.eql([['err', 'output'], ['output'], ['err']]);
  });

  it("throws a run's error after the last line, also when it comes late", async () => {
    const running = node("process.stdout.write('a\\nb'); process.exitCode = 3");
    for (const _ of ['early', 'late']) {
      const [first, second, error] = await drain(iterateLines(running));
      expect([first, second, error.exitCode]).to.eql(['a', 'b', 3]);
    }
    expect((await drain(iterateLines(run('no-such-command'))))[0].code).to.equal('ENOENT');
  });

  it('throws the reason of a run that is cancelled', async () => {
    const running = node(IDLE);
    const lines = drain(iterateLines(running));
    running.cancel('why');
    expect(await lines).to.eql(['why']);
  });

  it('starts at a whole line of what a run still holds with buffer: false', async () => {
    const running = node(SEQ, [200_000], { buffer: false });
    await running;
    const numbers = (await iterateLines(running).toArray()).map(Number);
    expect(numbers.length).to.be.above(5000);
    expect(numbers[0]).to.equal(200_001 - numbers.length);
  });

  const sources = {
    'a run': () => node(SEQ, [1_000_000], { buffer: false }),
    'a child': () => start(process.execPath, ['-e', SEQ, '1000000']),
  };
  for (const [kind, make] of Object.entries(sources)) {
    it(`slows ${kind} for a slow reader, and loses nothing`, async () => {
      const source = make();
      const child = source.child ?? source;
      const lines = iterateLines(source);
      await until(() => child.stdout.isPaused());
      await sleep(300);
      expect([child.exitCode, child.stdout.bytesRead < 1e6]).to.eql([null, true]);
      let [count, wrong] = [0, 0];
      for await (const line of lines) {
        if (line !== String(++count)) wrong++;
        // Past the time for which pipes are drained after the exit.
        if (count === 950_000) await sleep(600);
      }
      expect([count, wrong]).to.eql([1_000_000, 0]);
    });

    it(`lets ${kind} go on after break, and leaves no listener`, async () => {
      const source = make();
      const child = source.child ?? source;
      const [before, closed] = [child.stdout.listenerCount('data'), once(child, 'close')];
      const lines = iterateLines(source);
      await until(() => child.stdout.isPaused());
      for await (const _ of lines) break;
      expect(child.stdout.listenerCount('data')).to.equal(before);
      expect(await closed).to.eql([0, null]);
      await source;
    });
  }

  it('lets a script exit after a break from its stdin', async () => {
    const script = startScript('for await (const line of kit.iterateLines(process.stdin)) break;');
    script.stdin.write('a\n');
    expect(await once(script, 'exit')).to.eql([0, null]);
  });

  for (const prepare of [
    (stream) => stream,
    (stream) => stream.pause(),
    (stream) => stream.resume(),
  ]) {
    it(`leaves a stream as it found it, after the last reader: ${prepare}`, async () => {
      const stream = prepare(new PassThrough());
      const before = [stream.readableFlowing, stream.isPaused()];
      const [first, second] = [iterateLines(stream), iterateLines(stream)];
      await first.return();
      stream.write('a\n');
      expect((await second.next()).value).to.equal('a');
      await second.return();
      expect([stream.readableFlowing, stream.isPaused()]).to.eql(before);
      await turn(stream.end('b\n'));
      expect(await iterateLines(stream).toArray()).to.eql(before[0] ? [] : ['b']);
    });
  }

  it('leaves a stream flowing for a reader that came meanwhile', async () => {
    const stream = new PassThrough();
    const lines = iterateLines(stream);
    stream.on('data', () => {});
    await lines.return();
    expect(stream.readableFlowing).to.equal(true);
  });

  it('takes nothing from waitForOutput', async () => {
    const running = node(SEQ, [3]);
    await waitForOutput(running, '2');
    expect(await iterateLines(running).toArray()).to.eql(['1', '2', '3']);
    expect((await waitForOutput(running, /\d/))[0]).to.equal('3');
  });

  it("ends with a stream's error, its signal or its timeout, after what was read", async () => {
    const [stream, boom] = [new PassThrough(), new Error('boom')];
    const [failing, cancelled] = [iterateLines(stream), iterateLines(stream)];
    await turn(stream.write('a\nb'));
    cancelled.cancel('why');
    stream.destroy(boom);
    expect([await drain(failing), await drain(cancelled)]).to.eql([
      ['a', 'b', boom],
      ['a', 'why'],
    ]);
    const { message } = await rejection(iterateLines(new PassThrough(), { timeout: 1 }).next());
    expect(message).to.include('the lines of PassThrough');
  });

  it('takes a line of 16 MiB, and fails past that', async () => {
    const longest = 'a'.repeat(16 * 1024 * 1024);
    expect(await iterateLines(Readable.from([longest, '\r', '\n'])).toArray()).to.have.length(1);
    for (const chunks of [['first\n', longest, 'aa'], [`first\n${longest.slice(1)}é\nlast\n`]]) {
      const [first, error] = await drain(iterateLines(Readable.from(chunks)));
      expect([first, error.code]).to.eql(['first', 'ERR_OUTPUT_LIMIT']);
    }
  });

  itThrows([
    [TYPE, 'source', () => iterateLines('text')],
    [VALUE, 'options.from', () => iterateLines(new PassThrough(), { from: 'all' })],
  ]);
});
