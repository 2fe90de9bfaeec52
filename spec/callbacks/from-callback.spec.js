import { AsyncLocalStorage } from 'node:async_hooks';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { fromCallback } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, TYPE } from '../support/bad-arguments.js';
import { tempFolder } from '../support/folders.js';
import { onEnd, takeWarnings } from '../support/leak-guard.js';
import { needs } from '../support/needs.js';
import { deferred, expectPending, rejection, throwing } from '../support/promises.js';

describe('fromCallback', () => {
  const boom = new Error('boom');

  it('reads the arguments by multiArgs and errorFirst', async () => {
    const call = (options) => fromCallback((done) => setImmediate(done, 0, 1, 2), options);
    expect(await call()).to.equal(1);
    expect(await call({ multiArgs: true })).to.eql([1, 2]);
    expect(await call({ errorFirst: false })).to.equal(0);
    expect(await call({ errorFirst: false, multiArgs: true })).to.eql([0, 1, 2]);
  });

  it('rejects with an error, a throw, or the rejection of a returned promise', async () => {
    for (const start of [(done) => done(boom), throwing(boom), () => Promise.reject(boom)]) {
      expect(await rejection(fromCallback(start))).to.equal(boom);
    }
  });

  it('waits for the callback when a returned promise fulfils first', async () => {
    expect(await fromCallback(async (done) => setImmediate(done, null, 1))).to.equal(1);
  });

  it('does not run a lazy thenable that the call returns', async () => {
    expect(await fromCallback((done) => done(null, 1) ?? { then: throwing(boom) })).to.equal(1);
  });

  it('takes the first callback, and no later one as a late result', async () => {
    const start = (done) => done(null, 1) ?? done(null, 2) ?? done(boom);
    expect(
      await fromCallback(start, { onLateResult: throwing(boom), onCancel: throwing(boom) }),
    ).to.equal(1);
  });

  it('warns of a throw or a rejection after the callback, unless it is the same failure', async () => {
    expect(await fromCallback((done) => done(null, 1) ?? throwing(boom)())).to.equal(1);
    expect(await fromCallback((done) => done(null, 2) ?? Promise.reject(boom))).to.equal(2);
    expect(await rejection(fromCallback((done) => done(boom) ?? Promise.reject(boom)))).to.equal(
      boom,
    );
    expect((await takeWarnings()).map(({ cause }) => cause)).to.eql([boom, boom]);
  });

  it('starts nothing under an aborted signal', async () => {
    const wait = fromCallback(throwing(boom), { signal: AbortSignal.abort('early') });
    expect(await rejection(wait)).to.equal('early');
  });

  it('destroys an http.request with onCancel', async () => {
    const server = http.createServer().listen(0, '127.0.0.1');
    onEnd(() => server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    const response = fromCallback(
      (done) =>
        http
          .request(url, { agent: false }, (reply) => done(null, reply))
          .on('error', done)
          .end(),
      { onCancel: (request) => request.destroy() },
    );
    const [, unanswered] = await once(server, 'request');
    response.cancel('enough');
    await once(unanswered, 'close');
    expect(await rejection(response)).to.equal('enough');
  });

  needs('POSIX files').it(
    'gives onLateResult the descriptor of an fs.open that answers after the timeout',
    async () => {
      const [fifo, late] = [tempFolder()('fifo'), deferred()];
      execFileSync('mkfifo', [fifo]);
      const opened = fromCallback((done) => fs.open(fifo, 'r', done), {
        timeout: 5,
        onLateResult: late.resolve,
      });
      expect((await rejection(opened)).code).to.equal('ETIMEDOUT');
      fs.closeSync(fs.openSync(fifo, 'w'));
      const descriptor = await late.promise;
      expect(fs.fstatSync(descriptor).isFIFO()).to.equal(true);
      fs.closeSync(descriptor);
    },
  );

  it('calls onCancel for an abort during the call itself, and waits for its promise', async () => {
    const [stop, gate, handles] = [new AbortController(), deferred(), []];
    const onCancel = (handle) => handles.push(handle) && gate.promise;
    fromCallback(() => stop.abort() ?? 'first', { signal: stop.signal, onCancel });
    const wait = fromCallback(() => 'second', { onCancel });
    wait.cancel('no');
    await expectPending(wait);
    gate.resolve();
    expect([await rejection(wait), handles]).to.eql(['no', ['first', 'second']]);
  });

  it("runs hooks in the caller's context, and turns their failures into warnings", async () => {
    const storage = new AsyncLocalStorage();
    const options = {
      onCancel: () => Promise.reject(storage.getStore()),
      onLateResult: (value) => throwing(`${storage.getStore()} ${value}`)(),
    };
    let finish;
    const wait = storage.run('mine', fromCallback, (done) => (finish = done), options);
    wait.cancel('no');
    expect(await rejection(wait)).to.equal('no');
    finish(null, 'late');
    expect((await takeWarnings()).map(({ cause }) => cause)).to.eql(['mine', 'mine late']);
  });

  itRejects([
    [TYPE, 'start', () => fromCallback()],
    [TYPE, 'options.multiArgs', () => fromCallback(() => {}, { multiArgs: 1, timeout: 9000 })],
    [TYPE, 'options.errorFirst', () => fromCallback(() => {}, { errorFirst: 0 })],
    [TYPE, 'options.onCancel', () => fromCallback(() => {}, { onCancel: 'destroy' })],
    [TYPE, 'options.onLateResult', () => fromCallback(() => {}, { onLateResult: 1 })],
  ]);
});
