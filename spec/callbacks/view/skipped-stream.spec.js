import { Readable, Writable } from 'node:stream';
import { promisifyAll } from 'awaitkit';
import { expect } from 'chai';
import { takeWarnings } from '../../support/leak-guard.js';

const returning = (result) => ({ createLogStream: (_params, _done) => result });

describe('a *Stream method that a view skips', () => {
  it('warns once for all views if it seems to lack its callback, and is called as it is', async () => {
    const request = { on() {}, send() {} };
    const logs = returning(request);
    for (const view of [promisifyAll(logs), promisifyAll(Object.create(logs))]) {
      expect(view.createLogStream({})).to.equal(request);
    }
    const [warning, ...others] = await takeWarnings();
    expect(others).to.eql([]);
    expect(warning.message)
      .to.include("promisify(object, 'createLogStream')")
      .and.include('"exclude"');
  });

  const SILENT = {
    'has all of its arguments': { args: [{}, {}] },
    'is given a function': { args: [() => {}] },
    'is given a stream': { args: [new Readable()] },
    'is excluded': { options: { exclude: [/Stream$/] } },
    'is left out by include': { options: { include: ['other'] } },
    'returns a Readable': { result: new Readable() },
    'returns a Writable': { result: new Writable() },
    'returns a ReadableStream': { result: new ReadableStream() },
    'returns a WritableStream': { result: new WritableStream() },
    'returns a TransformStream': { result: new TransformStream() },
    'returns a thenable': { result: Promise.resolve() },
    'returns an async iterable': { result: { async *[Symbol.asyncIterator]() {} } },
  };
  for (const [name, { args = [{}], options, result }] of Object.entries(SILENT)) {
    it(`does not warn if it ${name}`, async () => {
      expect(promisifyAll(returning(result), options).createLogStream(...args)).to.equal(result);
      expect(await takeWarnings()).to.eql([]);
    });
  }
});
