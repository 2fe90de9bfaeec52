import { errorMonitor, EventEmitter } from 'node:events';
import { ignore } from '../../core/cancellable-promise.js';
import type { Rejectable, SharedErrorListener } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { tryOr, hasMethod, isObject } from '../../core/values/foreign-values.js';
import { errorOfEvent } from '../event-error.js';
import { type Listener, listenersOf } from './emitter.js';

const errorListeners = shared('errorListeners', () => new WeakMap());

/**
 * An `error` listener that only keeps an expected error from crashing the process. If a wait is
 * pending on the emitter, it removes this listener when an error comes, and treats it as unhandled.
 */
export function ignoreExpectedError(): void {}

/**
 * Whether it is safe to listen for `errorMonitor`. It is safe only if no code but Node's would see
 * that symbol as an event name, as a custom `emit` or a `newListener` listener would.
 */
function canMonitor(emitter: EventEmitter): boolean {
  const isWatched =
    emitter.listenerCount('newListener') + emitter.listenerCount('removeListener') > 0;
  return emitter.emit === EventEmitter.prototype.emit && !isWatched;
}

/**
 * Counts the `Readable` pipes into a stream by their `unpipe` listeners. Node names that listener
 * `onunpipe`, but a minifier may rename it. So a listener with two parameters also counts, since
 * only pipes use the second argument of `unpipe`.
 */
function countModernPipes(emitter: EventEmitter): number {
  const listeners = listenersOf(emitter, 'unpipe') as Listener[];
  return listeners.filter(({ name, length }) => name === 'onunpipe' || length === 2).length;
}

/**
 * Counts the pipes that listen to an emitter. A pipe of the legacy `Stream` class has no `unpipe`
 * listener, so it is recognised by the names of its other listeners.
 */
function countPipes(emitter: EventEmitter): number {
  const modern = countModernPipes(emitter);
  const named = (event: string, wanted: string): number =>
    (listenersOf(emitter, event) as Listener[]).filter(({ name }) => name === wanted).length;
  const legacy = Math.min(
    named('close', 'cleanup'),
    named('drain', 'ondrain') + named('data', 'ondata'),
  );
  return Math.max(modern, Math.min(named('error', 'onerror'), modern + legacy));
}

/**
 * A dummy wait that lasts one microtask. It keeps our `error` listener attached while the pipes
 * check for other listeners, so that they do not throw the error.
 */
const BRIEF_WAIT: Rejectable = {
  reject: ignore,
  defer: (cleanup) => void Promise.resolve().then(cleanup),
};

/**
 * Creates the `error` listener that all waits on an emitter share. It rejects them only if no other
 * listener handles the error. The listener that `pipe` adds does not handle errors: it removes
 * itself, and emits the error again if it finds no other listener.
 */
function createListener(emitter: EventEmitter): SharedErrorListener {
  const scopes = new Set<Rejectable>();
  const listener = (...args: unknown[]): void => {
    emitter.removeListener('error', ignoreExpectedError);
    const reject = (): void => {
      for (const scope of scopes) scope.reject(errorOfEvent(args, 'error'));
    };
    if (emitter.listenerCount('error') <= 1) return reject();
    if (canMonitor(emitter)) return stepAside();
    if (!hasOnlyPipes()) return;
    rejectOnUnhandledError(BRIEF_WAIT, emitter);
    if (countModernPipes(emitter) === 0) reject();
    else whenUnpiped(reject);
  };
  /**
   * Calls `reject` only if the other `error` listener proves to be a pipe's, since a user may have
   * replaced that listener with their own. A pipe's real listener unpipes and removes itself.
   */
  const whenUnpiped = (reject: () => void): void => {
    const hasOnceListener = emitter.rawListeners?.('error').some((each) => 'listener' in each);
    const onUnpipe = (): unknown => hasOnlyPipes() && reject();
    emitter.on('unpipe', onUnpipe);
    BRIEF_WAIT.defer(() => {
      emitter.removeListener('unpipe', onUnpipe);
      // Some streams emit no `unpipe` once they are destroyed.
      if (!hasOnceListener && emitter.listenerCount('error') <= 1) reject();
    });
  };
  const hasOnlyPipes = (): boolean => emitter.listenerCount('error') - 1 <= countPipes(emitter);
  /**
   * Removes our listener for the rest of this emit, so that a pipe does not count it as a handler.
   * It is added back in a microtask, or earlier if `errorMonitor` announces another `error`.
   */
  const stepAside = (): void => {
    emitter.removeListener('error', listener);
    EventEmitter.prototype.on.call(emitter, errorMonitor, comeBack);
    void Promise.resolve().then(comeBack);
  };
  const comeBack = (): void => {
    emitter.removeListener('error', listener);
    if (scopes.size > 0) emitter.prependListener('error', listener);
    // Remove the monitor last. When an emitter loses its only listener, Node replaces its table of
    // listeners, and the `emit` in progress would go on reading the old table.
    EventEmitter.prototype.removeListener.call(emitter, errorMonitor, comeBack);
  };
  return { scopes, listener };
}

/** Whether a value is a Node-style emitter, which throws if `error` is emitted with no listener. */
export function throwsUnhandledErrors(value: unknown): value is EventEmitter {
  // Test `_events` with `in`, since the proxy of an RPC client appears to have every method.
  return (
    isObject(value) &&
    tryOr(() => '_events' in value || value instanceof EventEmitter, false) &&
    hasMethod(value, 'prependListener')
  );
}

/**
 * Rejects `scope` when the emitter emits an `error` that nobody else listens for. If there is
 * another listener, the error (a failed `send`, for example) is left to that listener, and the wait
 * continues. All waits on an emitter share one listener.
 */
export function rejectOnUnhandledError(scope: Rejectable, emitter: EventEmitter): void {
  const known = errorListeners.get(emitter) ?? createListener(emitter);
  // Prepend our listener, so that it can count a `once` listener before that one removes itself. If
  // the emitter has no `error` listeners, other code has removed ours, so add it again.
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
 * Whether a wait needs `rejectOnUnhandledError`. It does if `error` is in none of its lists of
 * events, since an `error` would then crash the process. The exception is `rejectionEvents: []`,
 * which means that the caller wants no `error` listener at all.
 */
export function missesErrors(
  emitter: unknown,
  rejections: readonly unknown[],
  others: readonly unknown[],
): emitter is EventEmitter {
  const listens = rejections.includes('error') || others.includes('error');
  return !listens && rejections.length > 0 && throwsUnhandledErrors(emitter);
}
