import type { CancellablePromise } from '../../core/cancellable-promise.js';
import { listPending } from '../../core/diagnostics/label.js';
import type { SharedTracker } from '../../core/host/protocol.js';
import { isObject } from '../../core/values/foreign-values.js';
import { cleanupOf } from '../../core/wait-state.js';

type Wait = CancellablePromise<unknown>;

/** What the stop has still to do. In both lists, the one with the lowest number is the last. */
interface Stop {
  reason: unknown;
  /** The waits that were pending at the stop and are still to be cancelled, each with its number. */
  waits: [wait: object, number: number][];
  /** The holds that may concern them. Some may have ended. */
  holds: [hold: object, from: number][];
}

const lowestLast = (a: [object, number], b: [object, number]): number => b[1] - a[1];

/** The waits that have started under `runMain` and not settled. */
export class WaitTracker implements SharedTracker {
  count = 0;
  /** Each with its number, in the order in which they started. */
  readonly #waits = new Map<object, number>();
  /** The user's clean-ups that are under way, each with the number of the first wait that it holds. */
  readonly #holds = new Map<object, number>();
  readonly #spared = new WeakSet<object>();
  readonly #parts = new WeakMap<object, () => unknown[]>();
  /** The waits that were only cleaning up when their turn to be cancelled came. */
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
    // Only a hook that has itself caused the stop began before any of the waits that are still to be cancelled.
    const stop = this.#stop;
    if (stop && from <= (stop.waits[0]?.[1] ?? -1)) {
      stop.holds.push([hold, from]);
      stop.holds.sort(lowestLast);
    }
    return () => this.delete(hold);
  }

  noteCleanup(wait: object): void {
    // Only `delete` ends this hold, and a wait that has settled has had its call of that.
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

  /** Calls back each time that the last wait settles. */
  whenEmpty(callback: () => void): void {
    this.#onEmpty = callback;
  }

  /** Lines on what is still pending, for a message. */
  describe(): string {
    const parts = new Set(this.#ownedParts());
    const isListed = (wait: object): boolean => !this.#spared.has(wait) && !parts.has(wait);
    return listPending([...this.#waits.keys()].filter(isListed));
  }

  /** Cancels the waits that there are now: each at once, or when the last hold on it has ended. */
  cancelAll(reason: unknown): void {
    this.#stop = {
      reason,
      waits: [...this.#waits].reverse(),
      holds: [...this.#holds].sort(lowestLast),
    };
    for (const part of this.#ownedParts()) this.spare(part);
    this.#cancelUnheld();
  }

  /** The waits that a pending owner lists and cancels itself. */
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
    // The latest first: a read is cancelled before its iterator can hand it one last value.
    for (const [wait] of unheld.filter(([each]) => this.#waits.has(each))) {
      if (cleanupOf(wait) !== undefined) this.#overtaken.add(wait);
      else if (!this.#spared.has(wait)) (wait as Wait).cancel(stop.reason);
    }
  }
}
