// Windows sends events for reads as well as writes. If an event arrives and the file's stat is
// unchanged, we must decide which of the two it was. File timestamps advance in ticks, so a write
// leaves the stat unchanged only if it comes in the same tick as the previous write. Any later
// event must be a read.
import type { Stats } from 'node:fs';
import type { Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { COARSE_TICK, hasCoarseTicks, WINDOWS_TICK } from '../disk/clock-tick.js';

/** On Windows, tracks the time up to which all file events have been handled. */
export class TickTimer {
  /** Every event that was sent before this time, as measured by `now()`, has been handled. */
  handledUntil = 0;
  /**
   * The timer that advances `handledUntil`. It exists only on Windows, because only Windows sends
   * events for reads.
   */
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
      // Note the time, and then let the event loop poll for I/O once. By the time the immediate
      // runs, Node has received every event that was sent before `time`.
      const time = now();
      this.#alarm?.setImmediate(() => this.#catchUp(() => this.#reach(time)));
    });
  }

  #reach(time: number): void {
    this.handledUntil = time;
    if (this.#latestEnd > time) this.#advance();
  }
}
