import { isObject } from './foreign-values.js';

/**
 * Whether a value is a thenable. If reading `then` throws, the value counts as one, so that
 * awaiting it reports the error.
 */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  try {
    return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
  } catch {
    return true;
  }
}

/** Converts a value or a thenable to a native promise. */
export function toPromise<T>(input: T | PromiseLike<T>): Promise<T> {
  try {
    const promise = Promise.resolve(input);
    return promise.then === Promise.prototype.then
      ? promise
      : new Promise((resolve) => resolve(input));
  } catch (error) {
    return Promise.reject(error);
  }
}

interface Observer {
  onValue(value: unknown): void;
  onError(error: unknown): void;
}

const observersOf = new WeakMap<object, Set<Observer>>();

// This is a separate function so that its closures cannot keep the caller's variables in memory.
function startObserving(promise: Promise<unknown>): Set<Observer> {
  const observers = new Set<Observer>();
  const tell = (method: keyof Observer) => (result: unknown) => {
    observersOf.delete(promise);
    for (const observer of observers) observer[method](result);
  };
  promise.then(tell('onValue'), tell('onError'));
  observersOf.set(promise, observers);
  return observers;
}

/** Whether an `observe` call is still waiting for this promise. */
export function isObserved(promise: object): boolean {
  return observersOf.has(promise);
}

/**
 * Like `then`, but returns a function that removes the callbacks again. That avoids a memory leak
 * if the promise never settles.
 */
export function observe<T>(
  input: T | PromiseLike<T>,
  onValue: (value: T) => void,
  onError: (error: unknown) => void,
): () => void {
  const promise = toPromise(input);
  const observers = observersOf.get(promise) ?? startObserving(promise);
  const observer: Observer = { onValue, onError };
  observers.add(observer);
  return () => void observers.delete(observer);
}
