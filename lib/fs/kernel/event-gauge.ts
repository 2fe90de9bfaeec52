import { Alarm, now } from '../../core/alarm.js';

/** Linux queues 16,384 events for the process and drops the rest, of which Node says nothing. */
const NEAR_OVERFLOW = 8192;
/** Node reads events until there are none, so a writer that keeps up with it holds the loop for ever. */
const LONGEST_BURST = 50;
const CHECK_EVERY = 256;

/** Measures the kernel's events in one turn of the loop, for all watches together. */
export class EventGauge {
  readonly #alarm = new Alarm();
  readonly #onLoss: () => void;
  #count = 0;
  #startedAt = 0;
  #isFlooded = false;

  /** `onLoss`: events may have been dropped. */
  constructor(onLoss: () => void) {
    this.#onLoss = onLoss;
  }

  /** Counts an event, and returns whether events have held up the loop for too long. */
  count(): boolean {
    if (++this.#count % CHECK_EVERY === 1) {
      if (this.#count === 1) this.#alarm.setImmediate(() => this.#endTurn());
      if (this.#count <= CHECK_EVERY + 1) this.#startedAt = now();
      else this.#isFlooded ||= now() - this.#startedAt > LONGEST_BURST;
    }
    return this.#isFlooded;
  }

  reset(): void {
    this.#alarm.clear();
    this.#count = 0;
    this.#isFlooded = false;
  }

  #endTurn(): void {
    const mayHaveLost = this.#isFlooded || this.#count >= NEAR_OVERFLOW;
    this.reset();
    if (mayHaveLost) this.#onLoss();
  }
}
