import { checkFunction, invalidType } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { UserCleanup } from '../core/cleanup/user-cleanup.js';
import { DISPOSE, mainRealm } from '../core/host/realms.js';
import { own, type Scope } from '../core/scope.js';
import { startWait } from '../core/start-wait.js';
import { hasMethod } from '../core/values/foreign-values.js';
import type { WaitOptions } from '../core/wait-options.js';
import { OrderedFilter } from './listening/ordered-filter.js';

/** The options of `fromSubscription`. */
export interface SubscriptionOptions<T> extends WaitOptions {
  /** Returns whether a value counts. It may be async, and values are still checked in order. */
  filter?: ((value: T) => unknown) | undefined;
}

/** Subscribes to a source of values, and returns a function or object that unsubscribes. */
export type Subscribe<T> = (
  next: (value: T) => void,
  fail: (error: unknown) => void,
) => (() => unknown) | { unsubscribe(): unknown } | { dispose(): unknown } | Disposable;

const SUBJECT = 'a value from a subscription';

/**
 * The label of a wait that has a filter. It drops its reference to the filter when the wait
 * settles, which frees the filter's memory.
 */
class FilteredLabel {
  #filter: OrderedFilter | undefined;

  follow(filter: OrderedFilter, wait: Scope): void {
    this.#filter = filter;
    wait.defer(() => (this.#filter = undefined));
  }

  describe(): string {
    return SUBJECT + (this.#filter?.note ?? '');
  }
}

function toCleanup(teardown: unknown): () => unknown {
  if (typeof teardown === 'function') return teardown as () => unknown;
  for (const method of ['unsubscribe', 'dispose', DISPOSE, mainRealm().Symbol.dispose] as const) {
    if (hasMethod(teardown, method)) return () => teardown[method]();
  }
  const requirement = 'a function, or have unsubscribe, dispose or Symbol.dispose';
  throw invalidType('the result of subscribe', requirement, teardown);
}

const KNOWN_OPTIONS = { caller: 'fromSubscription', own: ['filter'] };

/**
 * Resolves with the first value from a source such as a store or an observable, and then
 * unsubscribes. Your `subscribe` function receives two callbacks, `next` and `error`. The wait
 * rejects if `error` is called, or if `subscribe` or `filter` throws.
 *
 * @example
 * const price = await fromSubscription<number>((next, error) => prices.subscribe({ next, error }));
 */
export function fromSubscription<T, R extends T>(
  subscribe: Subscribe<T>,
  options: SubscriptionOptions<T> & { filter: (value: T) => value is R },
): CancellablePromise<R>;
export function fromSubscription<T>(
  subscribe: Subscribe<T>,
  options?: SubscriptionOptions<T>,
): CancellablePromise<T>;
export function fromSubscription(
  subscribe: Subscribe<unknown>,
  options?: SubscriptionOptions<unknown>,
): CancellablePromise<unknown> {
  const label = 'filter' in Object(options) ? new FilteredLabel() : undefined;
  return startWait<unknown>(KNOWN_OPTIONS, label ?? SUBJECT, options, (source) => {
    const { filter = () => true } = options ?? {};
    checkFunction('subscribe', subscribe);
    const orderedFilter = new OrderedFilter(filter, source, source.resolve);
    label?.follow(orderedFilter, source);

    // A store may call `next` before `subscribe` has returned the unsubscribe function. Queue such
    // calls until we have that function, so that the wait cannot settle without calling it.
    let held: (() => void)[] | undefined = [];
    const act = (action: () => void): void => {
      if (held) held.push(action);
      else action();
    };
    const teardown = subscribe(
      (value) => act(() => orderedFilter.offer(value)),
      (error) => act(() => orderedFilter.end(() => source.reject(error))),
    );
    source[own](new UserCleanup(toCleanup(teardown)));
    for (const action of held) action();
    held = undefined;
  });
}
