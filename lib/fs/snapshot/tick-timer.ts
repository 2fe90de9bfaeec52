// Windows sends events for reads as well as writes, so an event with an unchanged stat is
// ambiguous. It can be a write only during the clock tick of the file's timestamp. After that tick,
// it must be a read.
import type { Stats } from 'node:fs';
import type { Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { COARSE_TICK, hasCoarseTicks, WINDOWS_TICK } from '../disk/clock-tick.js';

/** On Windows, tracks the time up to which all file events have been handled. */
export class TickTimer {
  /** Every event that was sent before this time, as measured by `now()`, has been handled. */
  handledUntil = 0;
  /** `undefined` except on Windows, since other systems send no events for reads. */
  readonly #alarm: Alarm | undefined;
  readonly #catchUp: (done: () => void) => void;
  #latestEnd = 0;

  /** `catchUp` must call `done` once all the events received so far have been handled. */
  constructor(scope: Scope, catchUp: (done: () => void) => void) {
    this.#alarm = process.platform === 'win32' ? new Alarm(scope) : undefined;
    this.#catchUp = catchUp;
  }

  /**
   * Returns the time at which the current clock tick is certainly over, and starts the timer that
   * advances `handledUntil`. On other systems than Windows, it returns `Infinity`.
   */
  endOfTick(stats: Stats): number {
    if (this.#alarm === undefined) return Infinity;
    const end = now() + (hasCoarseTicks(stats) ? COARSE_TICK : WINDOWS_TICK);
    const isRunning = this.#latestEnd > this.handledUntil;
    this.#latestEnd = Math.max(this.#latestEnd, end);
    if (!isRunning) this.#advance();
    return end;
  }

  #advance(): void {
    const ms = Math.min(Math.max(this.#latestEnd - now(), 0), WINDOWS_TICK);
    this.#alarm?.set(ms, () => {
      // Every event that was sent before this moment is read before the immediate below runs.
      const time = now();
      this.#alarm?.setImmediate(() => this.#catchUp(() => this.#reach(time)));
    });
  }

  #reach(time: number): void {
    this.handledUntil = time;
    if (this.#latestEnd > time) this.#advance();
  }
}
