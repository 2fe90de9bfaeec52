import { invalidType, isObject } from '../core/checks.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { type CallbackOptions, checkCallbackOptions } from './calling/callback-options.js';
import { createView } from './view/create-view.js';
import { isClass, type Patterns, selectMethods } from './view/method-selection.js';
import { type Callable, promisifyFunction } from './calling/promisify-function.js';
import type { View } from './types/view-types.js';

const CALL_METHODS = new Set<PropertyKey>(['call', 'apply', 'bind']);

/** Whether a value is one of those methods as `Function.prototype` has it, in whichever realm. */
const isCallMethod = (key: PropertyKey, value: object): boolean =>
  CALL_METHODS.has(key) && value === Reflect.get(value, key);

/** The options of `promisifyAll`. All but `include` and `exclude` apply to each call. */
export interface PromisifyAllOptions<Include, Exclude, Multi, ErrorFirst> extends Omit<
  CallbackOptions,
  'multiArgs' | 'errorFirst'
> {
  /** Promisify only these. Default: all but classes, `*Sync`, `*Stream` and built-in methods. */
  include?: Include;
  /** Let these pass through, even if included. Default: none. */
  exclude?: Exclude;
  /** Give all results as an array. Default: `false`. */
  multiArgs?: Multi | undefined;
  /** Callbacks take an error first. Default: `true`. */
  errorFirst?: ErrorFirst | undefined;
}

/**
 * Returns a live view of a module or instance in which callback methods return cancellable promises.
 * Methods stay bound to the original, which is not changed. Bad arguments throw.
 *
 * @example
 * const files = promisifyAll(fs, { timeout: 5000 });
 * const text = await files.readFile('notes.txt', 'utf8');
 */
export function promisifyAll<
  T extends object,
  const Include extends readonly (string | RegExp)[] | undefined = undefined,
  const Exclude extends readonly (string | RegExp)[] | undefined = undefined,
  Multi extends boolean = false,
  ErrorFirst extends boolean = true,
>(
  object: T,
  options?: PromisifyAllOptions<Include, Exclude, Multi, ErrorFirst>,
): View<T, Include, Exclude, Multi, ErrorFirst>;
export function promisifyAll(
  object: object,
  options: PromisifyAllOptions<Patterns, Patterns, boolean, boolean> = NO_OPTIONS,
): unknown {
  if (!isObject(object)) throw invalidType('object', 'an object or a function', object);
  checkCallbackOptions(options);
  const settings = { ...options };
  const isSelected = selectMethods(object, options.include, options.exclude);
  const main = typeof object === 'function' ? (object as Callable) : undefined;
  const adapted = new Map<PropertyKey, { original: Callable; result: Callable }>();

  const adapt = (key: PropertyKey, fn: Callable): Callable => {
    if (isSelected(key, fn)) return promisifyFunction(fn, settings, { object, key });
    if (isClass(fn)) return fn;
    // Unlike `bind`, a proxy keeps the function's own properties, such as `realpathSync.native`.
    return new Proxy(fn, { apply: (_, __, args) => Reflect.apply(fn, object, args) });
  };
  const read = (key: PropertyKey): unknown => {
    const value: unknown = Reflect.get(object, key);
    if (typeof value !== 'function') return value;
    // `call`, `apply` and `bind` of a module that is a function must act on the view.
    if (isCallMethod(key, value)) return value;
    const original = value as Callable;
    if (adapted.get(key)?.original !== original) {
      adapted.set(key, { original, result: adapt(key, original) });
    }
    return adapted.get(key)?.result;
  };
  return createView(
    object,
    read,
    main && (isClass(main) ? main : promisifyFunction(main, settings)),
  );
}
