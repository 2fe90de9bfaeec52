import { checkFunction, invalidType } from '../core/arguments/checks.js';
import { warnOfUnknownOptions } from '../core/arguments/unknown-options.js';
import { isObject } from '../core/values/foreign-values.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import {
  CALLBACK_OPTIONS,
  type CallbackOptions,
  checkCallbackOptions,
} from './calling/callback-options.js';
import { type Callable, promisifyFunction } from './calling/promisify-function.js';
import type { Promisified, PromisifyOptions } from './types/promisified-types.js';

const KNOWN_OPTIONS = { caller: 'promisify', own: CALLBACK_OPTIONS };

/**
 * Converts a function that takes a callback into a function that returns a cancellable promise. To
 * convert a method, pass its object and its name. The results are the same as with
 * `util.promisify`, and `options` apply to every call. Throws if an argument is invalid. The
 * promise rejects if the callback is given an error, or if the original function throws.
 *
 * @example
 * const lookup = promisify(dns.lookup, { timeout: 2000 });
 * const { address } = await lookup('localhost');
 */
export function promisify<
  F extends Function,
  Multi extends boolean = false,
  ErrorFirst extends boolean = true,
>(fn: F, options?: PromisifyOptions<F, Multi, ErrorFirst>): Promisified<F, Multi, ErrorFirst>;
export function promisify<
  T extends object,
  K extends keyof T,
  Multi extends boolean = false,
  ErrorFirst extends boolean = true,
>(
  object: T,
  method: K,
  options?: PromisifyOptions<T[K], Multi, ErrorFirst>,
): Promisified<T[K], Multi, ErrorFirst>;
export function promisify(target: unknown, second?: unknown, third?: unknown): unknown {
  const isMethod = typeof second === 'string' || typeof second === 'symbol';
  const given = isMethod ? third : second;
  const options = (given === undefined ? NO_OPTIONS : given) as CallbackOptions;
  checkCallbackOptions(options);
  warnOfUnknownOptions(KNOWN_OPTIONS, options);
  if (!isMethod) {
    checkFunction('fn', target);
    return promisifyFunction(target as Callable, options);
  }
  if (!isObject(target)) throw invalidType('object', 'an object', target);
  const method: unknown = Reflect.get(target, second);
  checkFunction(`object.${String(second)}`, method);
  return promisifyFunction(method as Callable, options, { object: target, key: second });
}
