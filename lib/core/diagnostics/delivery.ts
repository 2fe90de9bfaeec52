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
 * Calls `deliver` in the next microtask. If `error` is given, its stack trace is first extended to
 * show the code that is awaiting the wait.
 *
 * V8 can see that code only from a promise chain that leads to the wait's promise. We build such a
 * chain by passing `fulfil`, the promise's resolve function, to `then`.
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
