import { shared } from '../../core/host/shared.js';
import { hasMethod } from '../../core/values/foreign-values.js';

interface Pausable {
  pause(): unknown;
  resume(): unknown;
  closed?: unknown;
  isPaused?: unknown;
  paused?: unknown;
}

/** How many iterators are keeping each emitter paused. It is resumed when the count drops to 0. */
const holders = shared('holders', () => new WeakMap());

/** The emitters that other code had paused before we did. We must not resume those. */
const pausedByOwner = new WeakSet<Pausable>();

/**
 * Reads whether an emitter is paused. Streams have an `isPaused()` method, ws has an `isPaused`
 * getter, and readline has a `paused` property. For other emitters the result is `undefined`.
 */
function isPaused(emitter: Pausable): unknown {
  return hasMethod(emitter, 'isPaused') ? emitter.isPaused() : (emitter.isPaused ?? emitter.paused);
}

/** Pauses an emitter when an iterator's buffer is full, and resumes it when there is room again. */
export class Backpressure {
  readonly #emitter: Pausable;
  readonly #highWaterMark: number;
  #holding = false;
  #finishing = false;
  #overshoot = 0;

  /**
   * Creates a `Backpressure` for an emitter. Returns `undefined` if the emitter lacks `pause` or
   * `resume`.
   */
  static of(emitter: unknown, highWaterMark: number): Backpressure | undefined {
    if (!hasMethod(emitter, 'pause') || !hasMethod(emitter, 'resume')) return undefined;
    return new Backpressure(emitter, highWaterMark);
  }

  private constructor(emitter: Pausable, highWaterMark: number) {
    this.#emitter = emitter;
    this.#highWaterMark = highWaterMark;
  }

  /**
   * How many events were buffered in total once the emitter had actually stopped. This can exceed
   * the high-water mark, because some emitters keep emitting after `pause()` until they have parsed
   * their current input.
   */
  get overshoot(): number {
    return this.#overshoot;
  }

  /** Whether this iterator is keeping the emitter paused. */
  get isHolding(): boolean {
    return this.#holding;
  }

  /**
   * Whether the emitter should be paused. It pauses at the high-water mark, and resumes at half of
   * that.
   */
  wouldHold(buffered: number): boolean {
    return this.#holding ? buffered > this.#highWaterMark / 2 : buffered >= this.#highWaterMark;
  }

  /**
   * Pauses or resumes the emitter, according to the number of buffered events. If `mayHold` is
   * false, it never pauses.
   */
  update(buffered: number, mayHold = true): void {
    const hold = mayHold && this.wouldHold(buffered);
    if (this.#finishing) this.#overshoot = buffered;
    const emitter = this.#emitter;
    if (hold === this.#holding) {
      // Pause the emitter again if other code has resumed it. For example, Node resumes a child's
      // pipes when the child exits.
      if (hold && isPaused(emitter) === false) this.#pause();
      return;
    }
    this.#holding = hold;
    this.#finishing = hold;
    this.#overshoot = 0;
    if (hold) {
      void Promise.resolve().then(() => {
        this.#finishing = false;
      });
    }
    const count = (holders.get(emitter) ?? 0) + (hold ? 1 : -1);
    holders.set(emitter, count);
    if (!hold) {
      if (count === 0 && !pausedByOwner.delete(emitter) && emitter.closed !== true) {
        emitter.resume();
      }
    } else if (isPaused(emitter) !== true) this.#pause();
    else if (count === 1) pausedByOwner.add(emitter);
  }

  #pause(): void {
    pausedByOwner.delete(this.#emitter);
    // Never pause or resume a closed readline interface. From Node 24 both calls throw, and in
    // earlier versions `resume` restarts its input.
    if (this.#emitter.closed !== true) this.#emitter.pause();
  }
}

/** Whether an iterator from any installed copy of awaitkit is keeping an emitter paused. */
export function isHeldPaused(emitter: unknown): boolean {
  return Boolean(holders.get(emitter as object));
}
