import { Alarm } from '../../core/alarm.js';

/** Linux queues this many events for the process and drops the rest, of which Node says nothing. */
const QUEUE_SIZE = 16_384;

/** Counts the kernel's events in one turn of the loop, for all watches together. */
export class EventGauge {
  readonly #alarm = new Alarm();
  readonly #onLoss: () => void;
  #count = 0;

  /** `onLoss`: events may have been dropped. */
  constructor(onLoss: () => void) {
    this.#onLoss = onLoss;
  }

  /**
   * Counts an event, and returns whether there have been more than the queue holds. Then a writer is
   * keeping up with Node, which reads until there are none, and would hold the loop for ever.
   */
  count(): boolean {
    if (++this.#count === 1) this.#alarm.setImmediate(() => this.#endTurn());
    return this.#count > QUEUE_SIZE;
  }

  reset(): void {
    this.#alarm.clear();
    this.#count = 0;
  }

  #endTurn(): void {
    const mayHaveLost = this.#count >= QUEUE_SIZE / 2;
    this.reset();
    if (mayHaveLost) this.#onLoss();
  }
}
