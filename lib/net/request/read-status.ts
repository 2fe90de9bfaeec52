import { invalidType, invalidValue, outOfRange } from '../../core/arguments/checks.js';
import { needsCaller } from '../../core/diagnostics/call-site.js';
import { bindContext } from '../../core/host/bind-context.js';
import { util } from '../../core/host/builtins.js';
import { isThenable } from '../../core/values/thenables.js';

type StatusTest = (status: number) => unknown;

const NAME = 'options.status';

/** Turns the option `status` into a test. */
export function readStatus(status: unknown): StatusTest {
  if (status === undefined) return (code) => code >= 200 && code <= 399;
  if (typeof status === 'function') return synchronous(status as StatusTest);
  const codes: unknown[] = Array.isArray(status) ? [...status] : [status];
  if (codes.length === 0) throw invalidValue(NAME, 'at least one status', status);
  codes.forEach(checkCode);
  return (code) => codes.includes(code);
}

function checkCode(code: unknown): void {
  if (typeof code !== 'number') {
    throw invalidType(NAME, 'a number, an array of numbers or a function', code);
  }
  // A 1xx status other than 101 is only an interim response, never the final one.
  if (code !== 101 && !(Number.isInteger(code) && code >= 200 && code <= 599)) {
    throw outOfRange(NAME, 'an integer from 200 to 599, or 101', code);
  }
}

/**
 * Wraps a status test so that it throws if the test returns a promise. A promise is truthy, so such
 * a test would accept every status.
 */
function synchronous(test: StatusTest): StatusTest {
  const refusal = (): Error => invalidValue(NAME, 'a function that returns no promise', test);
  if (util.types.isAsyncFunction(test)) throw refusal();
  return bindContext((code: number) => {
    const verdict = test(code);
    if (!isThenable(verdict)) return verdict;
    Promise.resolve(verdict).catch(() => {});
    throw needsCaller(refusal());
  });
}
