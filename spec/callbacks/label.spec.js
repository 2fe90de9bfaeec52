import { all, fromCallback, promisify, promisifyAll } from 'awaitkit';
import { expect } from 'chai';
import { takeWarnings } from '../support/leak-guard.js';
import { rejection } from '../support/promises.js';

const legacy = Object.assign(function main(_done) {}, { get(_done) {} });

/** How to make a call with some options, and how a message names it if the label is "the cache". */
const CALLS = {
  fromCallback: [(options) => fromCallback(() => {}, options), 'the cache'],
  'promisify of a function': [(options) => promisify(legacy, options)(), 'the cache'],
  'promisify of a method': [(options) => promisify(legacy, 'get', options)(), 'the cache'],
  "a view's method": [
    (options) => promisifyAll(legacy, options).get(),
    'the callback of get on the cache',
  ],
  'a view that is a function': [
    (options) => promisifyAll(legacy, options)(),
    'the callback of main on the cache',
  ],
};

for (const [name, [call, shown]] of Object.entries(CALLS)) {
  describe(`the label of ${name}`, () => {
    it('names the call in its timeout', async () => {
      const { message } = await rejection(call({ label: 'the cache', timeout: 1 }));
      expect(message).to.equal(`Timed out after 1 ms waiting for ${shown}`);
    });

    it('names it among pending waits', async () => {
      const { message } = await rejection(all([call({ label: 'the cache' })], { timeout: 1 }));
      expect(message).to.include(`- still waiting for ${shown}`);
    });

    it('must be a string', async () => {
      const error = await rejection((async () => call({ label: 1 }))());
      expect(error).to.include({
        code: 'ERR_INVALID_ARG_TYPE',
        message: '"options.label" must be a string. Received 1',
      });
    });
  });
}

it('a misspelt label causes a warning', async () => {
  promisify(legacy, { lable: 'the cache' });
  expect(String(await takeWarnings())).to.include('Use "label"');
});
