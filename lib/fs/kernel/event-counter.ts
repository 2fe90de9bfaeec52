import { Alarm } from '../../core/timers/alarm.js';

/**
 * Linux queues this many events for the process and drops the rest. Node does not report the loss.
 */
const QUEUE_SIZE = 16_384;

/** The fewest milliseconds in which a program could fill the kernel's event queue. */
const SHORTEST_FLOOD = 15;

const busyTime = (): number =>
  process.getBuiltinModule('node:perf_hooks').performance.eventLoopUtilization().active;

/** Counts the kernel's events in one turn of the loop, for all watches together. */
export class EventCounter {
  readonly #alarm = new Alarm();
  readonly #onLoss: () => void;
  #count = 0;
  /**
   * The event loop's total busy time, in ms, at the last call of `mayHaveOverflowed`. The kernel's
   * event queue was short then, so only the busy time since that call could have let the queue fill
   * up.
   */
  #busyWhenShort = 0;

  /** `onLoss` is called when the kernel may have dropped events. */
  constructor(onLoss: () => void) {
    this.#onLoss = onLoss;
  }

  /**
   * Counts an event. Returns `true` if this turn of the event loop has had more events than the
   * kernel's queue can hold. Events are then arriving as fast as Node reads them. Node could keep
   * reading for ever, and block the event loop.
   */
  count(): boolean {
    this.#count++;
    if (this.#count === 1) this.#alarm.setImmediate(() => this.#endTurn());
    return this.#count > QUEUE_SIZE;
  }

  /**
   * Whether the event loop has been busy for long enough that the kernel's event queue could have
   * filled up. We use this estimate after closing a watch. Node discards a closed watch's events,
   * so we cannot count them.
   */
  mayHaveOverflowed(): boolean {
    const before = this.#busyWhenShort;
    const busy = busyTime();
    this.#busyWhenShort = busy;
    // A busy time of 0 means that the event loop has not started yet, so assume the worst.
    return busy === 0 || busy - before >= SHORTEST_FLOOD;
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
