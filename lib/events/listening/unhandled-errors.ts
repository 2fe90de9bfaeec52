import { errorMonitor, EventEmitter } from 'node:events';
import { ignore } from '../../core/cancellable-promise.js';
import type { Rejectable, SharedErrorListener } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { tryOr, hasMethod, isObject } from '../../core/values/foreign-values.js';
import { errorOfEvent } from '../event-error.js';
import { type Listener, listenersOf } from './emitter.js';

const errorListeners = shared('errorListeners', () => new WeakMap());

/** A listener that only keeps an expected error from crashing the process. A pending wait takes its place. */
export function ignoreExpectedError(): void {}

/** Whether an emitter can have a listener for `errorMonitor` without any code but Node's seeing that symbol. */
function canMonitor(emitter: EventEmitter): boolean {
  const isWatched =
    emitter.listenerCount('newListener') + emitter.listenerCount('removeListener') > 0;
  return emitter.emit === EventEmitter.prototype.emit && !isWatched;
}

/** A minifier changes the name, but only a pipe knows of the second argument of `unpipe`. */
function countModernPipes(emitter: EventEmitter): number {
  const listeners = listenersOf(emitter, 'unpipe') as Listener[];
  return listeners.filter(({ name, length }) => name === 'onunpipe' || length === 2).length;
}

/** How many pipes listen to an emitter. Those of the legacy `Stream` have no `unpipe`. */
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

/** A wait that lasts for one microtask. It keeps our listener in place until the pipes have counted it. */
const BRIEF_WAIT: Rejectable = {
  reject: ignore,
  defer: (cleanup) => void Promise.resolve().then(cleanup),
};

/** The `error` listener of `pipe` removes itself, and emits the error again only if it finds no other. */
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
  /** A user may have replaced the listener of a pipe. The real one unpipes, and removes itself. */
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
  /** Ours leaves, so that it is not counted. It is back before the next `error`, which the monitor announces. */
  const stepAside = (): void => {
    emitter.removeListener('error', listener);
    EventEmitter.prototype.on.call(emitter, errorMonitor, comeBack);
    void Promise.resolve().then(comeBack);
  };
  const comeBack = (): void => {
    emitter.removeListener('error', listener);
    if (scopes.size > 0) emitter.prependListener('error', listener);
    // Last: when an emitter loses its only listener, Node replaces the table that this `emit` is reading.
    EventEmitter.prototype.removeListener.call(emitter, errorMonitor, comeBack);
  };
  return { scopes, listener };
}

/** Whether a value is an emitter of Node's kind, which throws an `error` that has no listener. */
export function throwsUnhandledErrors(value: unknown): value is EventEmitter {
  // `in`, since the proxy of an RPC client has every method.
  return (
    isObject(value) &&
    tryOr(() => '_events' in value || value instanceof EventEmitter, false) &&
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
