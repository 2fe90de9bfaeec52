import { expect } from 'chai';
import { rejection } from './promises.js';

export const TYPE = 'ERR_INVALID_ARG_TYPE';
export const VALUE = 'ERR_INVALID_ARG_VALUE';
export const RANGE = 'ERR_OUT_OF_RANGE';

function specify(verb, rows, errorOf) {
  for (const [code, name, call] of rows) {
    it(`${verb} ${code} for ${String(call).replace('() =>', '').replace(/\s+/g, ' ')}`, async () => {
      const error = await errorOf(call);
      expect(error).to.be.instanceOf(code === RANGE ? RangeError : TypeError);
      expect(error.code).to.equal(code);
      expect(error.message).to.include(`"${name}"`).and.include('Received');
    });
  }
}

/** One spec for each `[code, argument, call]` whose promise must reject. */
export function itRejects(rows) {
  specify('rejects with', rows, (call) => rejection(call()));
}

/** One spec for each `[code, argument, call]` that must throw. */
export function itThrows(rows) {
  specify('throws', rows, (call) => {
    try {
      call();
    } catch (error) {
      return error;
    }
    return expect.fail('expected a throw');
  });
}
