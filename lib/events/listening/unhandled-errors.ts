import { errorMonitor, type EventEmitter } from 'node:events';
import type { Rejectable, SharedErrorListener } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { tryOr, hasMethod, isObject } from '../../core/values/foreign-values.js';
import { errorOfEvent } from '../event-error.js';

const errorListeners = shared('errorListeners', () => new WeakMap());

/** A listener that only keeps an expected error from crashing the process. A pending wait takes its place. */
export function ignoreExpectedError(): void {}

function createListener(emitter: EventEmitter): SharedErrorListener {
  const scopes = new Set<Rejectable>();
  const listener = (...args: unknown[]): void => {
    emitter.removeListener('error', ignoreExpectedError);
    if (emitter.listenerCount('error') > 1) return stepAside();
    for (const scope of scopes) scope.reject(errorOfEvent(args, 'error'));
  };
  /**
   * The listeners that run next may count the others. That of `pipe` emits the error again only if it
   * finds none. So ours leaves, and is back before the next `error`, which the monitor announces.
   */
  const stepAside = (): void => {
    emitter.removeListener('error', listener);
    emitter.on(errorMonitor, comeBack);
    void Promise.resolve().then(comeBack);
  };
  const comeBack = (): void => {
    emitter.removeListener(errorMonitor, comeBack);
    if (scopes.size === 0 || emitter.listeners('error').includes(listener)) return;
    emitter.prependListener('error', listener);
  };
  return { scopes, listener };
}

/** Whether a value is an emitter of Node's kind, which throws an `error` that has no listener. */
export function throwsUnhandledErrors(value: unknown): value is EventEmitter {
  // `in`, since the proxy of an RPC client has every method.
  return (
    isObject(value) &&
    tryOr(() => '_events' in value, false) &&
    hasMethod(value, 'prependListener')
  );
}

/**
 * Rejects `scope` with an emitter's `error`, unless someone else listens for that too. Then it is their
 * business, such as a `send` that failed, and the wait goes on. All waits on an emitter share a listener.
 */
export function rejectOnUnhandledError(scope: Rejectable, emitter: EventEmitter): void {
  const known = errorListeners.get(emitter) ?? createListener(emitter);
  // Prepend ours, so that a `once` listener is still there to be counted. A module may have removed it.
  if (known.scopes.size === 0 || emitter.listenerCount('error') === 0) {
    emitter.prependListener('error', known.listener);
  }
  errorListeners.set(emitter, known);
  known.scopes.add(scope);
  scope.defer(() => {
    if (!known.scopes.delete(scope) || known.scopes.size > 0) return;
    emitter.removeListener('error', known.listener);
    errorListeners.delete(emitter);
  });
}

/**
 * Whether a wait needs `rejectOnUnhandledError`: it lists `error` nowhere, so that event would crash the
 * process. With `rejectionEvents: []` the caller wants no listener at all.
 */
export function missesErrors(
  emitter: unknown,
  rejections: readonly unknown[],
  others: readonly unknown[],
): emitter is EventEmitter {
  const listens = rejections.includes('error') || others.includes('error');
  return !listens && rejections.length > 0 && throwsUnhandledErrors(emitter);
}
