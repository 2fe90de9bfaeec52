import { type CallSite, captureSite } from './call-site.js';
import { addCaller } from './lazy-stack.js';

const sites = new WeakMap<object, CallSite>();
let queued = 0;

/**
 * Records the stack where a wait is created. Capturing a stack is costly, so this is meant for
 * waits that are slow anyway.
 */
export function noteSite(promise: object): void {
  sites.set(promise, captureSite());
}

/** Returns the stack that `noteSite` recorded for a wait, if there is one. */
export function siteOf(promise: object): CallSite | undefined {
  return sites.get(promise);
}

/** Whether `deliverLater` has deliveries queued. A promise that settled now would overtake them. */
export function isQueueing(): boolean {
  return queued > 0;
}

/**
 * Calls `deliver` in the next microtask. Just before that, adds to the stack of `error` the async
 * functions that await the promise whose resolve function is `fulfil`.
 * V8 finds async frames by following the `then` callbacks of pending promises. When such a callback
 * is another promise's resolve function, V8 continues with that promise. So `fulfil` is chained on
 * as a callback, and the stack must be captured before `fulfil` is called.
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
