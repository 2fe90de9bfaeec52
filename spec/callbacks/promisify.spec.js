import childProcess from 'node:child_process';
import crypto from 'node:crypto';
import dns from 'node:dns';
import { once } from 'node:events';
import fs from 'node:fs';
import stream from 'node:stream';
import util from 'node:util';
import { promisify } from 'awaitkit';
import { expect } from 'chai';
import { itThrows, RANGE, TYPE } from '../support/bad-arguments.js';
import { tempFolder } from '../support/folders.js';
import { onEnd } from '../support/leak-guard.js';
import { IDLE } from '../support/programs.js';
import { deferred, rejection } from '../support/promises.js';

describe('promisify', () => {
  it('agrees with util.promisify on the APIs that Node treats specially', async () => {
    const file = tempFolder(['file'])('file');
    const descriptor = fs.openSync(file, 'r+');
    onEnd(() => fs.closeSync(descriptor));
    const calls = [
      [fs.read, () => [descriptor, Buffer.alloc(4), 0, 4, 0]],
      [fs.write, () => [descriptor, 'text', 0]],
      [fs.readv, () => [descriptor, [Buffer.alloc(2)], 0]],
      [fs.exists, () => [file]],
      [fs.exists, () => [`${file}.absent`]],
      [dns.lookup, () => ['127.0.0.1']],
      [dns.lookup, () => ['127.0.0.1', { all: true }]],
      [childProcess.execFile, () => [process.execPath, ['-v']]],
      [setTimeout, () => [1, 'value']],
      [setImmediate, () => ['value']],
      [stream.finished, () => [stream.Readable.from([]).resume()]],
    ];
    for (const [fn, args] of calls) {
      expect(await promisify(fn)(...args()), fn.name).to.eql(await util.promisify(fn)(...args()));
    }
    expect(await promisify(crypto.generateKeyPair)('ed25519')).to.have.keys(
      'publicKey',
      'privateKey',
    );
  });

  it('finds result names that a wrapper inherits, as those of graceful-fs do', async () => {
    const read = Object.setPrototypeOf((done) => done(null, 1, 'bytes'), fs.read);
    expect(await promisify(read)()).to.eql({ bytesRead: 1, buffer: 'bytes' });
  });

  it('forwards this, or binds a method, and keeps the name', async () => {
    const key = Symbol('key');
    function who(done) {
      done(null, this);
    }
    const object = { who, [key]: who, promised: promisify(who) };
    expect(await object.promised()).to.equal(object);
    expect(await promisify(object, 'who').call({})).to.equal(object);
    expect(await promisify(object, key, { multiArgs: true })()).to.eql([object]);
    expect(object.promised.name).to.equal('who');
  });

  it("keeps the original's own properties", () => {
    const original = Object.freeze(Object.assign(() => {}, { version: 2 }));
    expect([promisify(original).version, promisify(fs.realpath).native]).to.eql([
      2,
      fs.realpath.native,
    ]);
  });

  it('says in a timeout that a call which returned a value may take no callback', async () => {
    const messageOf = async (fn) => (await rejection(promisify(fn, { timeout: 1 })())).message;
    expect(await messageOf(() => 5)).to.include('may take no callback');
    expect(await messageOf(() => {})).not.to.include('may take no callback');
  });

  it('does not say so if it declares a callback, or returns this or a request', async () => {
    const methods = {
      declared: (_done) => 5,
      chained() {
        return this;
      },
      request: () => ({ abort() {} }),
      // The commands of redis 3, whose client is an emitter.
      on: () => true,
    };
    for (const name of Object.keys(methods)) {
      const { message } = await rejection(promisify(methods, name, { timeout: 1 })());
      expect(message).to.equal(`Timed out after 1 ms waiting for the callback of ${name}`);
    }
  });

  it('shows the caller in each error that has no frames, also after one that has', async () => {
    const stat = promisify((path, done) =>
      path ? fs.stat(path, done) : done(new Error('no path')),
    );
    const publish = async (path) => [await stat(path)];
    await rejection(publish(''));
    for (const _ of [1, 2]) {
      expect((await rejection(publish('absent'))).stack).to.include('publish');
    }
  });

  it("keeps an error's identity and code", async () => {
    expect((await rejection(promisify(fs.stat)('/absent/file'))).code).to.equal('ENOENT');
    expect(
      (
        await rejection(
          promisify(childProcess.execFile)(process.execPath, ['-e', 'process.exit(1)']),
        )
      ).code,
    ).to.equal(1);
  });

  it('rejects for an async function that rejects', async () => {
    expect(await rejection(promisify(async () => Promise.reject('bad'))())).to.equal('bad');
  });

  it('applies its options to each call', async () => {
    const stop = new AbortController();
    const load = promisify(function load() {}, { timeout: 1, signal: stop.signal });
    for (const _ of [1, 2]) {
      expect((await rejection(load())).message).to.include('the callback of load');
    }
    stop.abort('stop');
    expect(await rejection(load())).to.equal('stop');
  });

  it('uses the callback form when an option describes the callback', async () => {
    expect(
      await promisify(childProcess.execFile, { multiArgs: true })(process.execPath, ['-p', '""']),
    ).to.eql(['\n', '']);
    expect(await promisify(fs.exists, { errorFirst: false })('/')).to.equal(true);
  });

  it('gives the child of execFile to the caller and to onCancel', async () => {
    const wait = promisify(childProcess.execFile, { onCancel: (child) => child.kill() })(
      process.execPath,
      ['-e', IDLE],
    );
    wait.cancel();
    expect(await once(wait.child, 'close')).to.eql([null, 'SIGTERM']);
  });

  it('gives onLateResult what a custom form gives late', async () => {
    const late = deferred();
    promisify(setImmediate, { onLateResult: late.resolve })('value').cancel();
    expect(await late.promise).to.equal('value');
  });

  it('can be applied twice, and then cancels through', async () => {
    const handles = [];
    const inner = promisify((answer, done) => answer && done(null, answer), {
      onCancel: (h) => handles.push(h),
    });
    expect(util.promisify(inner)).to.equal(inner);
    expect(await promisify(inner)(1)).to.equal(1);
    promisify(inner)(0).cancel();
    expect(handles).to.eql([0]);
  });

  const badCustom = Object.assign(() => {}, { [util.promisify.custom]: 5 });
  itThrows([
    [TYPE, 'fn', () => promisify({})],
    [TYPE, 'object', () => promisify(undefined, 'stat')],
    [TYPE, 'object.absent', () => promisify(fs, 'absent')],
    [TYPE, 'fn[util.promisify.custom]', () => promisify(badCustom)],
    [RANGE, 'options.timeout', () => promisify(fs.stat, { timeout: -1 })],
  ]);
});

describe('the timeout of a promisified call', () => {
  const stat = promisify((path, callback) => callback(null, path), { timeout: 5 });

  it('suggests the original if the last argument was a function', async () => {
    const results = [];
    const { message } = await rejection(stat('a', (_, result) => void results.push(result)));
    expect(results).to.eql(['a']);
    expect(message).to.match(/old-style callback, call the original function instead$/);
  });

  it('does not if a function came earlier', async () => {
    const { message } = await rejection(promisify(() => {}, { timeout: 5 })(() => {}, 'a'));
    expect(message).to.equal('Timed out after 5 ms waiting for the callback of a function');
  });
});
