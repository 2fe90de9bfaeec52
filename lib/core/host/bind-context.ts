import { AsyncResource } from 'node:async_hooks';

/**
 * Binds a user's hook to the current `AsyncLocalStorage` context. `AsyncResource.bind` would work
 * too, but it does the extra work of defining properties on every function that it returns.
 */
export function bindContext<A, R>(hook: (argument: A) => R): (argument: A) => R {
  const context = new AsyncResource('awaitkit');
  return (argument) => context.runInAsyncScope(hook, undefined, argument);
}
