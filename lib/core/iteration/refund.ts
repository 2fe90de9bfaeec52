import { util } from '../host/builtins.js';

/**
 * Undoes a wait whose result is discarded, as when it loses a race. For example, it returns a value
 * to the iterator that the wait read it from.
 */
export interface Refund {
  giveBack(): void;
}

// The key under which a promise stores its refund. A property is faster here than a WeakMap.
const REFUND = Symbol.for('awaitkit.refund');
type Refundable = { [REFUND]?: Refund | undefined };

/**
 * Attaches a `Refund` to a wait. If the wait's result is discarded, as after a lost race, the
 * `Refund` gives that result back to where it came from.
 */
export function offerRefund<P extends object>(wait: P, refund: Refund): P {
  (wait as Refundable)[REFUND] = refund;
  return wait;
}

/**
 * Removes and returns a wait's `Refund`, if `offerRefund` attached one. A `Refund` undoes a wait
 * whose result is discarded, for example by returning a value to its iterator. Removing the
 * `Refund` ensures that it is used only once.
 */
export function takeRefund(wait: unknown): Refund | undefined {
  if (!util.types.isPromise(wait)) return undefined;
  const refund = (wait as Refundable)[REFUND];
  if (refund !== undefined) (wait as Refundable)[REFUND] = undefined;
  return refund;
}
