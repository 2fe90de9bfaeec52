import { type CallSite, captureSite } from './call-site.js';
import { addCaller } from './lazy-stack.js';

const sites = new WeakMap<object, CallSite>();
let queued = 0;

/**
 * Records the stack at which a wait is created. This is slow, so it is used only for slow waits and
 * for debugging.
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
 * Calls `deliver` in the next microtask, after adding the awaiting async functions to the stack of
 * `error`. V8 can find those functions only while the wait's promise is pending, and only from a
 * promise chain that leads to it. So we build such a chain by passing `fulfil`, the promise's
 * resolve function, to `then`.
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
