import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { iterateEvents, iterateLines, waitForEvent } from 'awaitkit';
import { expect } from 'chai';
import sax from 'sax';
import { WebSocket, WebSocketServer } from 'ws';
import { tempFolder } from '../../support/folders.js';
import { onEnd } from '../../support/leak-guard.js';
import { resultOfScript } from '../../support/processes.js';
import { node, YES } from '../../support/programs.js';
import { rejection, turn, until } from '../../support/promises.js';
import { fakeClock } from '../../support/fake-clock.js';

/** Both ends of a real WebSocket. */
async function connectPair() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const [[peer]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  onEnd(async () => {
    const open = [client, peer].filter(({ readyState }) => readyState !== WebSocket.CLOSED);
    for (const socket of open) socket.terminate();
    await Promise.all(open.map((socket) => once(socket, 'close')));
    await new Promise((resolve) => server.close(resolve));
  });
  return { client, peer };
}

function pausable() {
  const emitter = Object.assign(new EventEmitter(), { paused: false });
  return Object.assign(emitter, {
    pause: () => (emitter.paused = true),
    resume: () => (emitter.paused = false),
  });
}

function emitUntilPaused(emitter, most) {
  let count = 0;
  for (; !emitter.paused && count < most; count++) emitter.emit('a', count);
  return count;
}

describe("an iterator's pause", () => {
  const isReply = (data) => String(data) === 'reply';
  const replies = {
    waitForEvent: (socket) => waitForEvent(socket, 'message', { filter: isReply }),
    'a plain listener': (socket) =>
      new Promise((resolve) => {
        const listener = (data) => isReply(data) && resolve(socket.off('message', listener));
        socket.on('message', listener);
      }),
  };
  for (const [name, awaitReply] of Object.entries(replies)) {
    it(`lets the loop await a reply on its own WebSocket, with ${name}`, async () => {
      const { client, peer } = await connectPair();
      peer.on('message', () => peer.send('reply'));
      const messages = iterateEvents(client, 'message');
      for (let index = 0; index < 300; index++) peer.send('job');
      await until(() => client.isPaused);
      let handled = 0;
      for await (const data of messages) {
        if (isReply(data)) continue;
        const reply = awaitReply(client);
        client.send('question');
        await reply;
        if (++handled === 300) break;
      }
      expect({ handled, events: client.eventNames() }).to.eql({ handled: 300, events: [] });
    });
  }

  for (const [name, options, hasOther, expected] of [
    ['at 256 if it is alone', {}, false, 256],
    ['at half of maxBuffered beside another listener', { maxBuffered: 2000 }, true, 1000],
    ['beside another listener even with no maxBuffered', { maxBuffered: Infinity }, true, 50_000],
    ['at a highWaterMark that is given, whoever listens', { highWaterMark: 10 }, true, 10],
    ['before a small maxBuffered overflows', { maxBuffered: 100 }, false, 50],
    [
      'at a large highWaterMark, and before the default overflows',
      { highWaterMark: 150_000 },
      false,
      150_000,
    ],
  ]) {
    it(`comes ${name}`, async () => {
      const emitter = pausable();
      if (hasOther) emitter.on('a', () => {});
      const events = iterateEvents(emitter, 'a', options);
      expect(emitUntilPaused(emitter, 200_000)).to.equal(expected);
      await events.return();
    });
  }

  for (const overflow of ['error', 'drop-oldest', 'drop-newest']) {
    it(`leaves room for a chunk of readline when it comes late, with ${overflow}`, async () => {
      const input = new PassThrough();
      const lines = createInterface({ input }).on('line', () => {});
      const options = { maxBuffered: 1000, overflow, resolutionEvents: ['close'] };
      const all = iterateEvents(lines, 'line', options).toArray();
      for (const count of [499, 1000, 300, 700]) input.write('line\n'.repeat(count));
      input.end();
      expect(await all).to.have.length(2499);
    });
  }

  it('cannot come for sax, as the overflow says, until that is given the methods of its source', async () => {
    const read = (lend) => {
      const file = Readable.from([
        '<a>',
        ...Array.from({ length: 30 }, () => '<b/>'.repeat(100)),
        '</a>',
      ]);
      const parser = file.pipe(sax.createStream(true));
      if (lend) Object.assign(parser, { pause: () => file.pause(), resume: () => file.resume() });
      return iterateEvents(parser, 'opentag', { maxBuffered: 1000, resolutionEvents: ['end'] });
    };
    const slowly = async (tags) => {
      let count = 0;
      for await (const _ of tags) count += (await turn()) ?? 1;
      return count;
    };
    expect((await rejection(slowly(read(false)))).message).to.include(
      'has no pause() and resume()',
    );
    expect(await slowly(read(true))).to.equal(3001);
  });

  it('comes at 256 for a stream, whoever listens', async () => {
    const stream = new PassThrough({ objectMode: true }).on('data', () => {});
    const chunks = iterateEvents(stream, 'data');
    for (let index = 0; index < 1000; index++) stream.write(index);
    await turn();
    expect(stream.isPaused()).to.equal(true);
    await chunks.return();
  });

  it('is named by the timeout of a wait that it holds up', async () => {
    const input = new PassThrough();
    const lines = createInterface({ input });
    const unread = iterateEvents(lines, 'line');
    input.write('line\n'.repeat(300));
    await turn();
    input.end('last\n');
    const { message } = await rejection(waitForEvent(lines, 'close', { timeout: 20 }));
    expect(message).to.include('paused').and.include('highWaterMark');
    await unread.return();
  });

  it('is named by the timeout of a run, too', async () => {
    const clock = fakeClock();
    const running = node(YES, { timeout: 9000, buffer: false });
    const unread = iterateLines(running);
    await until(() => running.child.stdout.isPaused());
    clock.tick(9000);
    await unread.return();
    expect((await rejection(running)).message).to.include('paused for a reader');
  });
});

describe('an error event that nobody handles', () => {
  const options = { rejectionEvents: ['close'] };
  const missing = () => fs.createReadStream(tempFolder()('absent'));

  it('rejects a wait and an iterator, whatever rejectionEvents lists', async () => {
    expect((await rejection(waitForEvent(missing(), 'open', options))).code).to.equal('ENOENT');
    expect((await rejection(iterateEvents(missing(), 'data', options).next())).code).to.equal(
      'ENOENT',
    );
  });

  it('is left to a listener of its own, and alone by an empty list', async () => {
    const handled = missing().on('error', () => {});
    expect(await rejection(waitForEvent(handled, 'open', options))).to.include({ event: 'close' });
    const emitter = new EventEmitter();
    const wait = waitForEvent(emitter, 'a', { rejectionEvents: [] });
    expect(() => emitter.emit('error', new Error('thrown'))).to.throw('thrown');
    wait.cancel();
  });
});

describe('the reason with which a WebSocket closes', () => {
  it('is shown as text, while other bytes are not', async () => {
    const { client, peer } = await connectPair();
    const wait = waitForEvent(client, 'message', { rejectionEvents: ['close'] });
    peer.close(4001, 'token expired');
    expect((await rejection(wait)).message).to.match(/with 4001, 'token expired'$/);
    const emitter = new EventEmitter();
    const binary = waitForEvent(emitter, 'a');
    emitter.emit('error', Buffer.from([0, 255]));
    expect((await rejection(binary)).message).to.match(/an instance of Buffer$/);
  });
});

describe('[heavy] 1 GB through iterateEvents stays in flat memory with a slow reader', () => {
  const STREAM = `const chunks = function* (chunk) { for (let sent = 0; sent < 1e9; sent += chunk.length) yield Buffer.from(chunk); };
    const from = (chunk) => stream.Readable.from(chunks(chunk), { objectMode: false });`;
  const sources = {
    'a stream': `${STREAM} const [emitter, name, end] = [from(Buffer.alloc(50_000)), 'data', 'end'];`,
    readline: `${STREAM} const input = from(Buffer.from(('.'.repeat(499) + '\\n').repeat(100)));
      const [emitter, name, end] = [readline.createInterface({ input }), 'line', 'close'];`,
    'a WebSocket': `const { WebSocket, WebSocketServer } = await import('ws');
      const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
      await kit.waitForEvent(server, 'listening');
      server.on('connection', async (peer) => {
        for (let sent = 0; sent < 1e9; sent += 50_000) await new Promise((done) => peer.send(Buffer.alloc(50_000), done));
        peer.close();
        server.close();
      });
      const [emitter, name, end] = [new WebSocket('ws://127.0.0.1:' + server.address().port), 'message', 'close'];`,
  };
  for (const [source, hasOther] of [
    ['a stream', false],
    ['a stream', true],
    ['readline', false],
    ['readline', true],
    ['a WebSocket', false],
  ]) {
    it(`from ${source}, ${hasOther ? 'with' : 'without'} a second listener`, async () => {
      const code = `
        import readline from 'node:readline';
        import stream from 'node:stream';
        ${sources[source]}
        if (${hasOther}) emitter.on(name, () => {});
        let [total, rested, most] = [0, 0, 0];
        for await (const { length } of kit.iterateEvents(emitter, name, { resolutionEvents: [end] })) {
          total += length;
          if (total < rested + 20e6) continue;
          rested = total;
          await kit.delay(100);
          gc();
          const { heapUsed, arrayBuffers } = process.memoryUsage();
          most = Math.max(most, heapUsed + arrayBuffers);
        }
        console.log(JSON.stringify({ total, most }));`;
      const { total, most } = await resultOfScript(code, ['--expose-gc']);
      expect(total).to.be.at.least(998e6);
      expect(most).to.be.below(100e6);
    }).timeout(120_000);
  }
});
