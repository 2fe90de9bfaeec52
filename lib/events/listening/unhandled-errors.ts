import { errorMonitor, EventEmitter } from 'node:events';
import { ignore } from '../../core/cancellable-promise.js';
import type { Rejectable, SharedErrorListener } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { tryOr, hasMethod, isObject } from '../../core/values/foreign-values.js';
import { errorOfEvent } from '../event-error.js';
import { type Listener, listenersOf } from './emitter.js';

const errorListeners = shared('errorListeners', () => new WeakMap());

/**
 * An `error` listener that does nothing, so that an expected error does not crash the process. A
 * wait that rejects on the emitter's unhandled errors still rejects, as if this listener were
 * absent.
 */
export function ignoreExpectedError(): void {}

/**
 * Whether we can listen for `errorMonitor` without other code noticing. A custom `emit` method or a
 * `newListener` listener would see that symbol, and might fail on it.
 */
function canMonitor(emitter: EventEmitter): boolean {
  const isWatched =
    emitter.listenerCount('newListener') + emitter.listenerCount('removeListener') > 0;
  return emitter.emit === EventEmitter.prototype.emit && !isWatched;
}

/**
 * Counts the `Readable` streams that pipe into a stream. Each adds an `unpipe` listener, which we
 * recognise by its name or, in minified code, by its two parameters.
 */
function countModernPipes(emitter: EventEmitter): number {
  const listeners = listenersOf(emitter, 'unpipe') as Listener[];
  return listeners.filter(({ name, length }) => name === 'onunpipe' || length === 2).length;
}

/** Counts the streams that pipe into an emitter, including those of the legacy `Stream` class. */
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
 * A fake wait that keeps our `error` listener attached for one more microtask. When a stream fails,
 * the listener that `pipe()` added emits the error again, and that would throw if our listener were
 * already gone.
 */
const BRIEF_WAIT: Rejectable = {
  reject: ignore,
  defer: (cleanup) => void Promise.resolve().then(cleanup),
};

/**
 * Creates the `error` listener that all waits on an emitter share. It rejects the waits unless
 * another listener handles the error. The `error` listener that `pipe` adds does not count, because
 * it only passes the error on.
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
   * Calls `reject` if the stream emits `unpipe` while it is emitting the error.
   *
   * The stream has another `error` listener, and an `unpipe` event shows that `pipe()` added that
   * listener. Such a listener only unpipes the stream, and does not handle the error.
   */
  const whenUnpiped = (reject: () => void): void => {
    const hasOnceListener = emitter.rawListeners?.('error').some((each) => 'listener' in each);
    const onUnpipe = (): unknown => hasOnlyPipes() && reject();
    emitter.on('unpipe', onUnpipe);
    BRIEF_WAIT.defer(() => {
      emitter.removeListener('unpipe', onUnpipe);
      // Reject if only our `error` listener is left. A destroyed stream may not emit `unpipe`, but
      // the listener that `pipe()` added still removes itself.
      //
      // A `once` listener also removes itself, but it has handled the error, so do not reject in
      // that case.
      if (!hasOnceListener && emitter.listenerCount('error') <= 1) reject();
    });
  };
  const hasOnlyPipes = (): boolean => emitter.listenerCount('error') - 1 <= countPipes(emitter);
  /**
   * Removes our `error` listener until this emit is over. Node's `pipe()` counts the `error`
   * listeners, and would take ours as a sign that the error is handled.
   */
  const stepAside = (): void => {
    emitter.removeListener('error', listener);
    EventEmitter.prototype.on.call(emitter, errorMonitor, comeBack);
    void Promise.resolve().then(comeBack);
  };
  const comeBack = (): void => {
    emitter.removeListener('error', listener);
    if (scopes.size > 0) emitter.prependListener('error', listener);
    // Remove the `errorMonitor` listener last, so that the emitter still has a listener while we
    // re-add ours. Node replaces its table of listeners when the last one is removed. An
    // `emit('error')` in progress would still read the old table, and miss our listener.
    EventEmitter.prototype.removeListener.call(emitter, errorMonitor, comeBack);
  };
  return { scopes, listener };
}

/** Whether a value is a Node-style emitter, which throws if `error` is emitted with no listener. */
export function throwsUnhandledErrors(value: unknown): value is EventEmitter {
  // Check for `_events` with `in`, because an RPC proxy returns a function for any property that is
  // read.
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
  // Put our listener first, so that it runs while a user's `once` listener is still registered and
  // can be counted. Also add our listener again if other code has removed all listeners.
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
 * Whether an `error` event could crash the process because this wait does not listen for it. Always
 * `false` if `rejections` is empty, since the caller has then asked us not to listen.
 */
export function missesErrors(
  emitter: unknown,
  rejections: readonly unknown[],
  others: readonly unknown[],
): emitter is EventEmitter {
  const listens = rejections.includes('error') || others.includes('error');
  return !listens && rejections.length > 0 && throwsUnhandledErrors(emitter);
}
