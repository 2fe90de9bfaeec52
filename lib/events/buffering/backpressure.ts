import { shared } from '../../core/host/shared.js';
import { hasMethod } from '../../core/values/foreign-values.js';

interface Pausable {
  pause(): unknown;
  resume(): unknown;
  closed?: unknown;
  isPaused?: unknown;
  paused?: unknown;
}

/** How many iterators hold each emitter paused. It resumes when none does. */
const holders = shared('holders', () => new WeakMap());

/** The emitters that their owner had already paused. Resuming them is left to that owner. */
const pausedByOwner = new WeakSet<Pausable>();

/** Streams have a method for it, ws a getter, and readline a property. Others do not expose it. */
function isPaused(emitter: Pausable): unknown {
  return hasMethod(emitter, 'isPaused') ? emitter.isPaused() : (emitter.isPaused ?? emitter.paused);
}

/** One iterator's hold on an emitter that has `pause` and `resume`. */
export class Backpressure {
  readonly #emitter: Pausable;
  readonly #highWaterMark: number;
  #holding = false;
  #finishing = false;
  #overshoot = 0;

  /** Returns nothing for an emitter that cannot pause. */
  static of(emitter: unknown, highWaterMark: number): Backpressure | undefined {
    if (!hasMethod(emitter, 'pause') || !hasMethod(emitter, 'resume')) return undefined;
    return new Backpressure(emitter, highWaterMark);
  }

  private constructor(emitter: Pausable, highWaterMark: number) {
    this.#emitter = emitter;
    this.#highWaterMark = highWaterMark;
  }

  /** How much was buffered once the paused emitter had finished the chunk that it was on. */
  get overshoot(): number {
    return this.#overshoot;
  }

  /** Whether this reader holds the emitter paused. */
  get isHolding(): boolean {
    return this.#holding;
  }

  /** Whether this much is too much: from the high-water mark on, until half of that has drained. */
  wouldHold(buffered: number): boolean {
    return this.#holding ? buffered > this.#highWaterMark / 2 : buffered >= this.#highWaterMark;
  }

  /** Pauses or resumes. While `mayHold` is false, the emitter runs however much is buffered. */
  update(buffered: number, mayHold = true): void {
    const hold = mayHold && this.wouldHold(buffered);
    if (this.#finishing) this.#overshoot = buffered;
    const emitter = this.#emitter;
    if (hold === this.#holding) {
      // Someone may have resumed it meanwhile, as Node does with the pipes of a child that exits.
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
    // A closed readline throws on both from Node 24, and before that `resume` restarts its input.
    if (this.#emitter.closed !== true) this.#emitter.pause();
  }
}

/** Whether a reader of any installed copy holds an emitter paused. */
export function isHeldPaused(emitter: unknown): boolean {
  return Boolean(holders.get(emitter as object));
}
