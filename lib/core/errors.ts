import { needsCaller } from './diagnostics/call-site.js';
import { mainScope } from './main-scope.js';
import { tryOr, propertyOf, stringAt } from './values/foreign-values.js';

/**
 * Sets the name of an error class, and makes `instanceof` also accept instances of that class from
 * other installed copies of awaitkit.
 */
export function declareErrorClass(Class: { prototype: Error }, name: string): void {
  const brand = Symbol.for(`awaitkit.${name}`);
  Class.prototype.name = name;
  Object.defineProperty(Class.prototype, brand, { value: true });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // For a user's subclass, use the normal `instanceof` check.
      if (this !== Class) return Function.prototype[Symbol.hasInstance].call(this, value);
      return brand in Object(value);
    },
  });
}

/**
 * The rejection of a wait that was cancelled without a reason.
 *
 * @example
 * wait.cancel();
 * await wait.catch((error) => error instanceof AbortError); // true
 */
export class AbortError extends Error {
  /** The same code as that of Node's own aborts. */
  readonly code = 'ABORT_ERR';

  constructor(message = 'The wait was cancelled', options?: ErrorOptions) {
    super(message, options);
  }

  static {
    declareErrorClass(this, 'AbortError');
  }
}

/** Marks the errors that `abortAfter` creates. Other installed copies of awaitkit read it too. */
const FOLLOWS_FAILURE = Symbol.for('awaitkit.followsFailure');

/**
 * Creates the `AbortError` that cancels other work after a failure. It is marked so that `runMain`
 * prints only the failure, and not this error too.
 */
export function abortAfter(cause: unknown, message: string): AbortError {
  return Object.defineProperty(new AbortError(message, { cause }), FOLLOWS_FAILURE, {
    value: true,
  });
}

/**
 * The rejection of a wait that outlived its `timeout`.
 *
 * @example
 * await delay(1000, { timeout: 5 }).catch((error) => error.code); // 'ETIMEDOUT'
 */
export class TimeoutError<Output extends string | Buffer = string | Buffer> extends Error {
  /**
   * Node's socket timeout errors have the same code. Use `instanceof TimeoutError` to distinguish
   * this error from a socket's.
   */
  readonly code = 'ETIMEDOUT';
  /** Set by `run`: the absolute path of the folder that the command ran in. */
  declare readonly cwd?: string;
  /** Set by `run`: what the command had written to stdout. */
  declare readonly stdout?: Output;
  /** Set by `run`: what the command had written to stderr. */
  declare readonly stderr?: Output;
  /** Set by `run` with the option `all`: stdout and stderr, in the order read. */
  declare readonly all?: Output;

  constructor(message = 'The wait timed out', options?: ErrorOptions) {
    super(message, options);
  }

  static {
    declareErrorClass(this, 'TimeoutError');
  }
}

/**
 * Sets an error's `code`, and marks the error so that the stack frames of the code that awaits it
 * are added to its stack.
 */
export function withCode<E extends Error>(code: string, error: E): E & { code: string } {
  return needsCaller(Object.assign(error, { code }));
}

/** The `code` of a thrown value, if it has one. */
export function codeOf(error: unknown): string | undefined {
  return stringAt(error, 'code');
}

/** Whether a thrown value has the name `AbortError`, which Node and the web use for aborts. */
export function isAbortError(error: unknown): boolean {
  return stringAt(error, 'name') === 'AbortError';
}

/**
 * How many levels of nested errors to follow. The limit is needed because causes may form a loop.
 */
const DEEPEST_CAUSE = 5;

/**
 * Whether `cause` is a timeout that expired during a shutdown by `runMain`. Such a timeout means
 * that a clean-up took too long, so we report it even if it is wrapped in an `AbortError`.
 */
function isTeardownTimeout(cause: unknown): boolean {
  return mainScope.tracker?.isStopping === true && stringAt(cause, 'name') === 'TimeoutError';
}

/**
 * Whether an error was caused only by an abort with `reason`. It also looks inside `cause` and
 * `AggregateError`.
 */
export function isCausedByAbort(error: unknown, reason: unknown, depth = 0): boolean {
  if (error === reason || propertyOf(error, FOLLOWS_FAILURE) === true) return true;
  const cause = propertyOf(error, 'cause');
  if (isAbortError(error)) return cause === reason || !isTeardownTimeout(cause);
  if (depth === DEEPEST_CAUSE) return false;
  const isCaused = (inner: unknown): boolean => isCausedByAbort(inner, reason, depth + 1);
  const errors = innerErrorsOf(error);
  if (errors.length > 0) return errors.every(isCaused);
  return cause !== undefined && isCaused(cause);
}

/** Returns the `errors` of an `AggregateError`, or an empty array for any other value. */
export function innerErrorsOf(error: unknown): unknown[] {
  if (stringAt(error, 'name') !== 'AggregateError') return [];
  return tryOr(() => [...(error as AggregateError).errors], []);
}

/**
 * Adds properties with very long values to an error. They are defined as getters and setters,
 * because Node would otherwise print them in full for an uncaught error.
 */
export function addLongProperties(error: object, properties: object): void {
  for (const [name, initial] of Object.entries(properties)) {
    let value: unknown = initial;
    Object.defineProperty(error, name, {
      get: () => value,
      set(next: unknown) {
        value = next;
      },
      enumerable: name !== 'cause',
      configurable: true,
    });
  }
}
