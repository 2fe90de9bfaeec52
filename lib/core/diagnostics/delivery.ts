import { type CallSite, captureSite } from './call-site.js';
import { addCaller } from './lazy-stack.js';

const sites = new WeakMap<object, CallSite>();
let queued = 0;

/** Notes where a wait is being made, for a wait that is slow enough to afford it. */
export function noteSite(promise: object): void {
  sites.set(promise, captureSite());
}

/** Where a wait was made, if that was noted. */
export function siteOf(promise: object): CallSite | undefined {
  return sites.get(promise);
}

/** Whether a promise that settled now would overtake one that `deliverLater` holds. */
export function isQueueing(): boolean {
  return queued > 0;
}

/**
 * Calls `deliver` in the next microtask, having shown in `error` who awaits the promise that `fulfil`
 * settles. V8 finds async frames by following a pending promise's reactions, and takes a promise's
 * own resolving function as a link to that promise. So the stack must be captured before `fulfil` is called.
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
