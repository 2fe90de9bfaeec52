import { type CallSite, captureSite } from './call-site.js';
import { addCaller } from './lazy-stack.js';

const sites = new WeakMap<object, CallSite>();
let queued = 0;

/**
 * Records the stack at which a wait is created. Capturing a stack is expensive, so this is called
 * only when debugging, and for waits that cost much more anyway, such as running a command.
 */
export function noteSite(promise: object): void {
  sites.set(promise, captureSite());
}

/** Returns the stack that `noteSite` recorded for a wait, if there is one. */
export function siteOf(promise: object): CallSite | undefined {
  return sites.get(promise);
}

/**
 * Whether `deliverLater` has calls queued. If so, other waits must queue too, so that all settle in
 * order.
 */
export function isQueueing(): boolean {
  return queued > 0;
}

/**
 * Calls `deliver` in the next microtask. Before that, it adds the async functions that await the
 * wait to the stack of `error`. V8 finds those functions by following a promise chain, from the
 * current microtask to the wait's pending promise. To give V8 such a chain, we pass `fulfil`, the
 * resolve function of that promise, to `then`.
 */
export function deliverLater(
  deliver: () => void,
  fulfil: (value: never) => void,
  error: Error | undefined,
): void {
  queued++;
  const react = (): void => {
    queued--;
    try {
      if (error) addCaller(error, captureSite(react));
    } finally {
      deliver();
    }
  };
  const link = fulfil as () => void;
  void Promise.resolve().then(react).then(link, link);
}
