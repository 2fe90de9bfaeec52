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
 * Whether any wait is queued in `deliverLater`. While one is, a wait that could settle at once must
 * join the queue instead. This keeps the waits settling in order.
 */
export function isQueueing(): boolean {
  return queued > 0;
}

/**
 * Calls `deliver` in the next microtask. If `error` is given, its stack trace is first extended to
 * show the code that is awaiting the wait.
 *
 * V8 finds that code by following the `then` handlers of the current promise. So we add `fulfil`,
 * the resolve function of the wait's promise, as a handler. That leads V8 to the wait's promise.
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
