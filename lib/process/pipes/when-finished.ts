import type { Readable } from 'node:stream';
import { streams } from '../../core/host/builtins.js';
import type { Scope } from '../../core/scope.js';

type Callback = (error?: Error | null) => void;

interface Watch {
  callbacks: Set<Callback>;
  stop: () => void;
}

const watches = new WeakMap<Readable, Watch>();

function startWatching(stream: Readable): Watch {
  const callbacks = new Set<Callback>();
  const stop = streams().finished(stream, { writable: false }, (error) => {
    watches.delete(stream);
    for (const callback of callbacks) callback(error);
  });
  watches.set(stream, { callbacks, stop });
  return { callbacks, stop };
}

/**
 * Like `stream.finished`, but stops listening when `scope` ends. All callers for one stream share a
 * single set of listeners.
 */
export function whenFinished(scope: Scope, stream: Readable, callback: Callback): void {
  const { callbacks, stop } = watches.get(stream) ?? startWatching(stream);
  callbacks.add(callback);
  scope.defer(() => {
    callbacks.delete(callback);
    if (callbacks.size > 0) return;
    stop();
    if (watches.get(stream)?.callbacks === callbacks) watches.delete(stream);
  });
}
