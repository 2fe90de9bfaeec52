import { AsyncResource } from 'node:async_hooks';

/**
 * Binds a user's hook to the current `AsyncLocalStorage` context. It is a faster form of
 * `AsyncResource.bind`.
 */
export function bindContext<A, R>(hook: (argument: A) => R): (argument: A) => R {
  const context = new AsyncResource('awaitkit');
  return (argument) => context.runInAsyncScope(hook, undefined, argument);
}
