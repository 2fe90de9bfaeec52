import type { CancellablePromise } from '../../core/cancellable-promise.js';
import { listPending } from '../../core/diagnostics/label.js';
import type { SharedTracker } from '../../core/host/protocol.js';
import { isObject } from '../../core/values/foreign-values.js';
import { cleanupOf } from '../../core/wait-state.js';

type Wait = CancellablePromise<unknown>;

/**
 * The work that is left while the script stops. Both lists are sorted from the newest to the
 * oldest.
 */
interface Stop {
  reason: unknown;
  /**
   * The waits that we still have to cancel. Each is paired with its sequence number, which gives
   * the order in which the waits started.
   */
  waits: [wait: object, number: number][];
  /**
   * The user's clean-ups that delay the cancelling of `waits`, copied from `WaitTracker.#holds`.
   * Each clean-up protects the waits whose sequence number is `from` or higher. A clean-up may have
   * finished since it was copied here.
   */
  holds: [hold: object, from: number][];
}

const lowestLast = (a: [object, number], b: [object, number]): number => b[1] - a[1];

/**
 * Tracks the waits (awaitkit's cancellable promises) that started under `runMain` and have not yet
 * settled.
 */
export class WaitTracker implements SharedTracker {
  count = 0;
  /**
   * Maps each pending wait to its sequence number. A wait that starts later gets a higher number.
   */
  readonly #waits = new Map<object, number>();
  /**
   * The user's clean-ups that are running, called holds. Each maps to a sequence number. A wait
   * with that number or a higher one may be part of the clean-up, so the wait is not cancelled
   * until the clean-up has finished.
   */
  readonly #holds = new Map<object, number>();
  readonly #spared = new WeakSet<object>();
  readonly #parts = new WeakMap<object, () => unknown[]>();
  /**
   * The waits that the script's shutdown did not cancel, because they had already ended and were
   * cleaning up. `stopReasonFor` returns the reason for the shutdown only for these waits.
   */
  readonly #overtaken = new WeakSet<object>();
  #stop: Stop | undefined;
  #onEmpty: (() => void) | undefined;

  get isStopping(): boolean {
    return this.#stop !== undefined;
  }

  get isEmpty(): boolean {
    return this.#waits.size === 0 && this.#holds.size === 0;
  }

  add(wait: object): void {
    this.#waits.set(wait, this.count);
    this.count++;
  }

  hold(from: number): () => void {
    const hold = {};
    this.#holds.set(hold, from);
    // This hold protects the waits numbered `from` or higher from being cancelled. If the script is
    // already stopping, some of those waits may be queued for cancelling in `stop.waits`. Add the
    // hold to `stop.holds`, so that the queued waits are protected too.
    const stop = this.#stop;
    if (stop && from <= (stop.waits[0]?.[1] ?? -1)) {
      stop.holds.push([hold, from]);
      stop.holds.sort(lowestLast);
    }
    return () => this.delete(hold);
  }

  noteCleanup(wait: object): void {
    // Record the clean-up in `#holds`, which delays the cancelling of newer waits. Do so only if
    // `wait` is still pending. The entry is removed when `wait` settles, so an entry for a settled
    // wait would stay for ever.
    if (this.#waits.has(wait) && !this.#holds.has(wait)) this.#holds.set(wait, this.count);
  }

  delete(wait: object): void {
    const wasPending = this.#waits.delete(wait);
    const wasHolding = this.#holds.size > 0 && this.#holds.delete(wait);
    if (wasHolding) this.#cancelUnheld();
    if ((wasPending || wasHolding) && this.isEmpty) this.#onEmpty?.();
  }

  spare(wait: unknown): void {
    if (isObject(wait)) this.#spared.add(wait);
  }

  spareParts(owner: object, parts: () => unknown[]): void {
    this.#parts.set(owner, parts);
  }

  stopReasonFor(wait: object): unknown {
    return this.#stop && this.#overtaken.has(wait) ? this.#stop.reason : undefined;
  }

  /** Sets the function to call whenever the last pending wait or clean-up finishes. */
  whenEmpty(callback: () => void): void {
    this.#onEmpty = callback;
  }

  /** Lists the waits that are still pending, as lines to append to a message. */
  describe(): string {
    const parts = new Set(this.#ownedParts());
    const isListed = (wait: object): boolean => !this.#spared.has(wait) && !parts.has(wait);
    return listPending([...this.#waits.keys()].filter(isListed));
  }

  /**
   * Cancels the waits that are currently pending, most of them at once. If one of the user's
   * clean-ups is running, waits that started after it began may be part of it. Those waits are
   * cancelled only after that clean-up has finished.
   */
  cancelAll(reason: unknown): void {
    this.#stop = {
      reason,
      waits: [...this.#waits].reverse(),
      holds: [...this.#holds].sort(lowestLast),
    };
    for (const part of this.#ownedParts()) this.spare(part);
    this.#cancelUnheld();
  }

  /**
   * Returns the waits that belong to another wait, such as the inputs of a `race`. Their owner
   * cancels them.
   */
  #ownedParts(): unknown[] {
    const owners = [...this.#waits.keys()].filter((wait) => cleanupOf(wait) === undefined);
    return owners.flatMap((owner) => this.#parts.get(owner)?.() ?? []);
  }

  #cancelUnheld(): void {
    const stop = this.#stop;
    if (stop === undefined) return;
    const { waits, holds } = stop;
    holds.length = holds.findLastIndex(([hold]) => this.#holds.has(hold)) + 1;
    const firstHeld = holds.at(-1)?.[1] ?? Infinity;
    const unheld = waits.splice(waits.findLastIndex(([, number]) => number >= firstHeld) + 1);
    // Cancel the waits in `unheld`, newest first. The order matters for an iterator and its pending
    // `next()`, which is newer. If the iterator were cancelled first, `next()` could still deliver
    // a value.
    for (const [wait] of unheld.filter(([each]) => this.#waits.has(each))) {
      if (cleanupOf(wait) !== undefined) this.#overtaken.add(wait);
      else if (!this.#spared.has(wait)) (wait as Wait).cancel(stop.reason);
    }
  }
}
