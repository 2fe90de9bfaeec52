import { util } from '../../core/host/builtins.js';
import type { CallbackOptions } from '../calling/callback-options.js';
import { type Callable, promisifyMember } from '../calling/promisify-function.js';
import { isClass, type Selection } from './method-selection.js';
import { warnIfCallbackIsMissing } from './skipped-stream.js';

const CALL_METHODS = new Set<PropertyKey>(['call', 'apply', 'bind']);

/** Whether a value is the built-in `call`, `apply` or `bind` of functions, from any realm. */
const isCallMethod = (key: PropertyKey, value: object): boolean =>
  CALL_METHODS.has(key) && value === Reflect.get(value, key);

/** Provides the value that a `promisifyAll` view has for each property of the original object. */
export class Members {
  readonly #object: object;
  readonly #selection: Selection;
  readonly #options: CallbackOptions;
  readonly #shown = new Map<PropertyKey, { original: Callable; result: Callable }>();
  /**
   * Maps each promisified function to the callback-style function that it wraps. If a promisified
   * function is assigned back to its property, we store the callback-style one on the original
   * object.
   */
  readonly #originals = new WeakMap<object, { key: PropertyKey; original: Callable }>();

  constructor(object: object, selection: Selection, options: CallbackOptions) {
    this.#object = object;
    this.#selection = selection;
    this.#options = options;
  }

  read(key: PropertyKey): unknown {
    const value: unknown = Reflect.get(this.#object, key);
    // Do not promisify `call`, `apply` and `bind`, which a module has if it is itself a function.
    if (typeof value !== 'function' || isCallMethod(key, value)) return value;
    const original = value as Callable;
    if (this.#shown.get(key)?.original !== original) {
      const result = this.#adapt(key, original);
      this.#shown.set(key, { original, result });
      this.#originals.set(result, { key, original });
    }
    return this.#shown.get(key)?.result;
  }

  /** Whether the original has a method by this name that the view promisifies. */
  isPromisified(key: PropertyKey): boolean {
    const value: unknown = Reflect.get(this.#object, key);
    return typeof value === 'function' && this.#selection.isPromisified(key, value as Callable);
  }

  /**
   * Assigns a property of the original object. Tests often assign a mock that takes no callback.
   * Such a function is remembered, so that later reads do not promisify it.
   */
  write(key: PropertyKey, value: unknown): boolean {
    if (typeof value !== 'function') return Reflect.set(this.#object, key, value);
    const result = value as Callable;
    const made = this.#originals.get(value);
    const original = made?.key === key ? made.original : result;
    const isAsIs = made !== undefined || this.#isStub(key, result);
    if (!Reflect.set(this.#object, key, original)) return false;
    if (isAsIs) this.#shown.set(key, { original, result });
    return true;
  }

  #isStub(key: PropertyKey, fn: Callable): boolean {
    if (!this.isPromisified(key)) return false;
    const { length } = Reflect.get(this.#object, key) as Callable;
    return util.types.isAsyncFunction(fn) || fn.length < Math.max(length, 1);
  }

  #adapt(key: PropertyKey, fn: Callable): Callable {
    const object = this.#object;
    if (this.#selection.isPromisified(key, fn)) {
      return promisifyMember(fn, this.#options, { object, key });
    }
    if (isClass(fn)) return fn;
    const isGuess = this.#selection.isTakenForStream(key);
    const apply = (_fn: Callable, _receiver: unknown, args: unknown[]): unknown => {
      const result = Reflect.apply(fn, object, args);
      if (isGuess) warnIfCallbackIsMissing(String(key), fn, args, result);
      return result;
    };
    // Bind with a Proxy, because `bind` would drop the function's own properties, such as
    // `realpathSync.native`.
    return new Proxy(fn, { apply });
  }
}
