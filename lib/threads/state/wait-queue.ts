import { ignore } from '../../core/cancellable-promise.js';
import type { SharedWaitQueue } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import type { SharedWord } from './shared-word.js';

interface Waiter {
  /** The state of the `WaitHandle` when the wait started. */
  entered: bigint;
  onRelease(): void;
}

const queues = shared('waitHandles', () => new Map());

/** The queue of this thread's waits on one handle, oldest first. */
export class WaitQueue implements SharedWaitQueue {
  readonly #word: SharedWord;
  readonly #waiters = new Set<Waiter>();
  /** A timer that keeps the thread alive, which `Atomics.waitAsync` does not do. */
  readonly #keepAlive = new Alarm();
  #sleeping = false;

  /**
   * Resolves this thread's pending waits on the `WaitHandle` whose state is in `word`. The state
   * decides how many of the waits can resolve.
   */
  static serve(word: SharedWord): void {
    queues.get(word.id)?.serve();
  }

  /**
   * Returns a handle's queue, and creates it if necessary. The caller must add a wait, or the queue
   * would never be deleted.
   */
  static of(word: SharedWord): SharedWaitQueue {
    const queue = queues.get(word.id) ?? new WaitQueue(word);
    queues.set(word.id, queue);
    return queue;
  }

  private constructor(word: SharedWord) {
    this.#word = word;
  }

  wait(onRelease: () => void): () => void {
    const waiter = this.#enter(onRelease);
    this.#watch();
    return () => this.#leave(waiter);
  }

  waitSync(ms: number): boolean {
    const deadline = now() + ms;
    const waiter = this.#enter(ignore);
    for (;;) {
      const seen = this.#word.read();
      this.serve();
      if (!this.#waiters.has(waiter)) return true;
      if (now() >= deadline) break;
      this.#word.sleepSync(seen, deadline - now());
    }
    this.#leave(waiter);
    return false;
  }

  serve(): void {
    const { rules } = this.#word;
    for (const waiter of this.#waiters) {
      if (this.#word.update((word) => rules.release(word, waiter.entered)) === undefined) return;
      this.#forget(waiter);
      waiter.onRelease();
    }
  }

  #enter(onRelease: () => void): Waiter {
    const { rules } = this.#word;
    const waiter = { entered: this.#word.update((word) => rules.enter(word)), onRelease };
    this.#waiters.add(waiter);
    return waiter;
  }

  #leave(waiter: Waiter): void {
    if (!this.#waiters.has(waiter)) return;
    this.#word.update((word) => this.#word.rules.leave(word));
    this.#forget(waiter);
  }

  #forget(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    if (this.#waiters.size > 0) return;
    queues.delete(this.#word.id);
    this.#keepAlive.clear();
    // End our pending `Atomics.waitAsync` call. It cannot be cancelled, so we wake everything that
    // is waiting on this shared memory.
    if (this.#sleeping) this.#word.wakeAll();
  }

  #watch(): void {
    // Read the state first, so that a `set` during `serve` is not missed.
    const seen = this.#word.read();
    this.serve();
    if (this.#waiters.size === 0 || this.#sleeping) return;
    this.#sleeping = true;
    this.#keepAlive.set(Infinity, ignore);
    void this.#word.sleep(seen).then(() => {
      this.#sleeping = false;
      this.#watch();
    });
  }
}
