import crypto from 'node:crypto';
import { EventEmitter } from 'node:events';
import * as fs from 'node:fs';
import { mock } from 'node:test';
import { inspect } from 'node:util';
import zlib from 'node:zlib';
import { promisifyAll, waitForEvent } from 'awaitkit';
import { expect } from 'chai';
import xml2js from 'xml2js';
import { itThrows, TYPE } from '../support/bad-arguments.js';
import { tempFolder } from '../support/folders.js';
import { takeWarnings } from '../support/leak-guard.js';
import { rejection } from '../support/promises.js';

class Base extends EventEmitter {
  inherited(done) {
    done(null, this);
  }
}

class Counter extends Base {
  #count = 0;
  get count() {
    return this.#count;
  }
  set count(value) {
    this.#count = value;
  }
  add(amount, done) {
    this.emit('added', (this.#count += amount));
    setImmediate(() => done(null, this.#count));
  }
  readSync() {
    return this.#count;
  }
  *[Symbol.iterator]() {
    yield this.#count;
  }
}

describe('promisifyAll', () => {
  it('serves the ES namespace of node:fs, and lets Sync, Stream and classes pass', async () => {
    const [files, file] = [promisifyAll(fs), tempFolder()('file')];
    await files.writeFile(file, 'text');
    expect([await files.readFile(file, 'utf8'), await files.exists(file)]).to.eql(['text', true]);
    expect(files.statSync(file)).to.be.instanceOf(files.Stats);
    expect(files.realpathSync.native(file)).to.equal(file);
    expect(String(await files.createReadStream(file).toArray())).to.equal('text');
    expect([files.ReadStream, files.constants]).to.eql([fs.ReadStream, fs.constants]);
    expect(Object.keys(files)).to.eql(Object.keys(fs));
    expect(await { ...files }.readFile(file, 'utf8')).to.equal('text');
  });

  it('serves node:zlib and node:crypto', async () => {
    const { gzip, gunzip, Gzip } = promisifyAll(zlib);
    expect([String(await gunzip(await gzip('text'))), Gzip]).to.eql(['text', zlib.Gzip]);
    const secrets = promisifyAll(crypto, { exclude: [/^create/g] });
    const args = ['password', 'salt', 2, 8, 'sha256'];
    expect(await secrets.pbkdf2(...args)).to.eql(crypto.pbkdf2Sync(...args));
    expect(secrets.createHash('sha1')).to.be.instanceOf(crypto.Hash);
    expect(secrets.createHmac('sha1', 'key')).to.be.instanceOf(crypto.Hmac);
  });

  it('serves xml2js, a package from the age of callbacks, and its Parser', async () => {
    const xml = promisifyAll(xml2js);
    expect(await xml.parseString('<a><b>1</b></a>')).to.eql({ a: { b: ['1'] } });
    const parser = promisifyAll(new xml.Parser({ explicitArray: false }));
    expect(await parser.parseString('<a><b>1</b></a>')).to.eql({ a: { b: '1' } });
    expect((await rejection(parser.parseString('<a></b>'))).message).to.include('close tag');
  });

  it('serves an instance with private fields, inherited methods and events', async () => {
    const original = new Counter();
    const counter = promisifyAll(original);
    const added = waitForEvent(counter, 'added');
    counter.count = 1;
    expect([await counter.add(2), await added, counter.count, counter.readSync()]).to.eql([
      3, 3, 3, 3,
    ]);
    expect(await counter.inherited()).to.equal(original);
    expect([[...counter], String(counter), 'add' in counter]).to.eql([
      [3],
      '[object Object]',
      true,
    ]);
    expect(counter).to.be.instanceOf(Counter);
    expect(inspect(counter)).to.equal(inspect(original));
  });

  it('is a live view that leaves even a frozen original as it is', async () => {
    const original = { get: (done) => done(null, 1) };
    const view = promisifyAll(original);
    expect(view.get).to.equal(view.get);
    original.get = (done) => done(null, 2);
    expect(await view.get()).to.equal(2);
    expect(await promisifyAll(Object.freeze({ ...original })).get()).to.equal(2);
    delete view.get;
    expect([Reflect.ownKeys(original), Object.hasOwn(view, 'get')]).to.eql([[], false]);
  });

  it('serves a module that is a function, or a class', async () => {
    const main = Object.assign((value, done) => done(null, value), {
      twice: (n, done) => done(null, 2 * n),
    });
    const view = promisifyAll(main);
    expect([await view(1), await view.call(null, 2), await view.twice(3)]).to.eql([1, 2, 6]);
    expect(new (promisifyAll(Counter))()).to.be.instanceOf(Counter);
  });

  it('takes only what is included, even a Sync name, less what is excluded', async () => {
    const method = (done) => (done ? done(null, 'promised') : 'plain');
    const object = { fullSync: method, getA: method, getB: method, other: method };
    const view = promisifyAll(object, {
      include: ['fullSync', /^get/],
      exclude: ['getB'],
      multiArgs: true,
    });
    const results = await Promise.all(Object.values(view).map((call) => call()));
    expect(results).to.eql([['promised'], ['promised'], 'plain', 'plain']);
  });

  it('promisifies the method names of emitters and functions on what is neither', async () => {
    for (const name of ['once', 'call', 'caller']) {
      expect(await promisifyAll({ [name]: (done) => done(null, 1) })[name]()).to.equal(1);
    }
  });

  it('warns once of an async method that fulfils and does not call back', async () => {
    const view = promisifyAll({
      async ping() {},
      slow: async (done) => process.once('warning', () => setImmediate(() => done())),
    });
    const waits = [view.ping(), view.ping()];
    await view.slow();
    for (const wait of [...waits, view.ping()]) expect(wait.cancel()).to.equal(true);
    const warnings = await takeWarnings();
    expect(warnings.map(({ message }) => /^ping .*`exclude`/.test(message))).to.eql([true]);
  });

  describe('in a test', () => {
    const originals = {
      'an own method': () => ({ add: (amount, done) => done(null, amount) }),
      'an inherited method': () => new Counter(),
      'a method of a frozen object': () =>
        Object.freeze({ add: (amount, done) => done(null, amount) }),
    };
    for (const [kind, make] of Object.entries(originals)) {
      it(`lets ${kind} be stubbed, spied on and restored, and leaves the original`, async () => {
        const original = make();
        const [view, { add }] = [promisifyAll(original), original];
        const stubbed = mock.method(view, 'add', async () => 'stub');
        expect([await view.add(1), original.add]).to.eql(['stub', add]);
        stubbed.mock.restore();
        const spy = mock.method(view, 'add');
        expect([await view.add(2), spy.mock.calls[0].arguments]).to.eql([2, [2]]);
        spy.mock.restore();
        expect(view.add).not.to.equal(spy);
      });

      it(`lets ${kind} be stubbed and restored by assignment`, async () => {
        const original = make();
        const [view, { add }] = [promisifyAll(original), original];
        const saved = view.add;
        const spy = Object.assign(() => 'spy', { _isMockFunction: true });
        for (const stub of [async () => 'stub', (amount) => Promise.resolve(amount), spy]) {
          view.add = stub;
          expect(view.add).to.equal(stub);
          if (stub === spy) expect(original.add).to.equal(add);
          view.add = saved;
          expect([view.add, original.add]).to.eql([saved, add]);
        }
      });
    }

    it('still assigns a handler, or a method that takes the callback, to the original', async () => {
      const original = { get: (key, done) => done(null, 1), onmessage: (event) => event };
      const [view, handler] = [promisifyAll(original), async () => {}];
      view.get = (key, done) => done(null, 2);
      view.onmessage = handler;
      expect([await view.get('a'), original.onmessage]).to.eql([2, handler]);
    });
  });

  itThrows([
    [TYPE, 'object', () => promisifyAll('fs')],
    [TYPE, 'options.include', () => promisifyAll({}, { include: 'read' })],
    [TYPE, 'options.exclude', () => promisifyAll({}, { exclude: [5] })],
  ]);
});
