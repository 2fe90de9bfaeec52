import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { PassThrough, Stream } from 'node:stream';
import { iterateEvents, promisify, waitForEvent, waitForExit, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { start } from '../../support/processes.js';
import { expectPending, rejection } from '../../support/promises.js';
import { node } from '../../support/programs.js';
import { listen, tcpServer, V4 } from '../../support/servers.js';

const stdio = ['pipe', 'pipe', 'pipe', 'ipc'];
const FINISHES = "console.log('a'); process.stdin.resume().on('end', () => console.error('done'))";

function failToSend(child) {
  child.disconnect();
  child.send('too late');
  setImmediate(() => child.stdin.end());
}

describe("what the caller does with a healthy child's channel or pipes", () => {
  for (const method of ['on', 'once']) {
    it(`ends no wait if the caller hears the error, with ${method}`, async () => {
      const [running, child] = [
        node(FINISHES, { stdio }),
        start(process.execPath, ['-e', FINISHES], { stdio }),
      ];
      const heard = [];
      for (const each of [running.child, child]) {
        each[method]('error', ({ code }) => heard.push(code));
      }
      const waits = [running, waitForExit(child), waitForOutput(child, 'done')];
      [running.child, child].forEach(failToSend);
      const [{ stderr }, { exitCode }] = await Promise.all(waits);
      expect([stderr, exitCode, heard.length]).to.eql(['done\n', 0, 2]);
    });
  }

  it('rejects if nobody hears it', async () => {
    const running = node(FINISHES, { stdio });
    failToSend(running.child);
    expect((await rejection(running)).code).to.equal('ERR_IPC_CHANNEL_CLOSED');
  });

  it('lets the caller break out of a loop over stdout', async () => {
    const running = node(FINISHES, { stdin: 'pipe' });
    for await (const _ of running.child.stdout) break;
    running.child.stdin.end();
    expect((await running).stderr).to.equal('done\n');
  });
});

describe('beside a listener that counts the others,', () => {
  const options = { rejectionEvents: ['timeout'] };
  const WAITS = {
    waitForEvent: (socket) => waitForEvent(socket, 'close', options),
    iterateEvents: (socket) =>
      iterateEvents(socket, 'data', { ...options, resolutionEvents: ['close'] }).toArray(),
    promisify: (socket) => promisify(() => socket)(),
  };
  for (const [name, start] of Object.entries(WAITS)) {
    for (const order of ['before', 'after']) {
      it(`${name} rejects with the reset of a socket that was piped to ${order} it began`, async () => {
        const port = await listen(
          tcpServer((peer) => peer.once('data', () => peer.resetAndDestroy())),
        );
        const socket = net.connect(port, V4);
        await once(socket, 'connect');
        const file = new PassThrough();
        if (order === 'before') file.pipe(socket);
        const wait = start(socket);
        if (order === 'after') file.pipe(socket);
        file.write('upload');
        expect((await rejection(wait)).code).to.equal('ECONNRESET');
        expect(socket.listenerCount('error')).to.equal(0);
      });
    }
  }

  it('that one finds itself alone, and the wait still receives the next error in the same tick', async () => {
    const emitter = new EventEmitter();
    const counts = [];
    emitter.once('error', () => counts.push(emitter.listenerCount('error')));
    const wait = waitForEvent(emitter, 'close', options);
    emitter.emit('error', new Error('handled'));
    emitter.emit('error', new Error('unhandled'));
    expect((await rejection(wait)).message).to.equal('unhandled');
    expect([counts, emitter.eventNames()]).to.eql([[0], []]);
  });
});

describe('an emitter whose own code sees the names of events', () => {
  const options = { rejectionEvents: ['timeout'] };
  const KINDS = {
    'overrides emit': (log) =>
      new (class extends EventEmitter {
        emit(name, ...args) {
          log(name);
          return super.emit(name, ...args);
        }
      })(),
    'overrides on': (log) =>
      new (class extends EventEmitter {
        on(name, listener) {
          log(name);
          return super.on(name, listener);
        }
      })(),
    'has a listener for newListener': (log) => new EventEmitter().on('newListener', log),
    'has one for removeListener': (log) => new EventEmitter().on('removeListener', log),
  };
  for (const [name, make] of Object.entries(KINDS)) {
    it(`sees no symbol if it ${name}, and the wait goes on after handled errors`, async () => {
      const types = new Set();
      const emitter = make((event) => types.add(typeof event)).on('error', () => {});
      const wait = waitForEvent(emitter, 'close', options);
      emitter.emit('error', new Error('first'));
      emitter.emit('error', new Error('second'));
      await expectPending(wait);
      emitter.emit('close', 1);
      expect([await wait, [...types]]).to.eql([1, ['string']]);
    });

    it(`rejects the wait with an error that only pipes have, if it ${name}`, async () => {
      const emitter = make(() => {});
      for (const source of [new PassThrough(), new Stream()]) source.pipe(emitter);
      const wait = waitForEvent(emitter, 'finish', options);
      emitter.emit('error', new Error('unhandled'));
      emitter.emit('finish');
      expect((await rejection(wait)).message).to.equal('unhandled');
      expect(emitter.listenerCount('error')).to.equal(0);
    });

    it(`leaves an error to a listener that has replaced that of a pipe, if it ${name}`, async () => {
      const emitter = make(() => {});
      new PassThrough().pipe(emitter);
      emitter.removeAllListeners('error').on('error', () => {});
      const wait = waitForEvent(emitter, 'finish', options);
      emitter.emit('error', new Error('handled'));
      emitter.emit('close');
      await expectPending(wait);
      wait.cancel();
      expect(emitter.listenerCount('unpipe')).to.equal(0);
    });

    it(`rejects the wait if a pipe's listener has lost its name, and it ${name}`, async () => {
      const emitter = make(() => {});
      new PassThrough().pipe(emitter);
      Object.defineProperty(emitter.listeners('error')[0], 'name', { value: '' });
      const wait = waitForEvent(emitter, 'close', options);
      emitter.emit('error', new Error('unhandled'));
      emitter.emit('close');
      expect((await rejection(wait)).message).to.equal('unhandled');
    });

    it(`leaves an error to a once listener beside a pipe, if it ${name}`, async () => {
      const emitter = make(() => {})
        .once('error', function onerror() {})
        .on('unpipe', (_source) => {})
        .on('close', function cleanup() {});
      new PassThrough().pipe(emitter);
      const wait = waitForEvent(emitter, 'finish', options);
      emitter.emit('error', new Error('handled'));
      await expectPending(wait);
      wait.cancel();
    });
  }
});

describe('a piped stream that emits no unpipe', () => {
  function pipedStream() {
    const emitter = new (class extends EventEmitter {
      emit(name, ...args) {
        return name !== 'unpipe' && super.emit(name, ...args);
      }
    })();
    return new PassThrough().pipe(emitter);
  }

  it('rejects the wait with an error that only the pipe has', async () => {
    const emitter = pipedStream();
    const wait = waitForEvent(emitter, 'finish', { rejectionEvents: ['timeout'] });
    emitter.emit('error', new Error('unhandled'));
    expect((await rejection(wait)).message).to.equal('unhandled');
  });

  it("leaves an error to a once listener that has replaced the pipe's", async () => {
    const emitter = pipedStream();
    emitter.removeAllListeners('error').once('error', () => {});
    const wait = waitForEvent(emitter, 'finish', { rejectionEvents: ['timeout'] });
    emitter.emit('error', new Error('handled'));
    await expectPending(wait);
    wait.cancel();
  });
});
