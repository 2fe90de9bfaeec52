// This file helps to tell reads from writes. Windows sends events for both, and we must not report
// a read as a change.
//
// Timestamps advance in steps, called ticks. A second write in the same tick can leave the file's
// stat unchanged. A write after that tick always changes the stat, so a later event with an
// unchanged stat must be a read.
import type { Stats } from 'node:fs';
import type { Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { COARSE_TICK, hasCoarseTicks, WINDOWS_TICK } from '../disk/clock-tick.js';

/** On Windows, tracks the time up to which all file events have been handled. */
export class TickTimer {
  /** Every event that was sent before this time, as measured by `now()`, has been handled. */
  handledUntil = 0;
  /**
   * The timer that advances `handledUntil`. That time helps to tell an event for a file write from
   * an event for a file read. Only Windows sends events for reads, so the timer is `undefined` on
   * other systems.
   */
  readonly #alarm: Alarm | undefined;
  readonly #catchUp: (done: () => void) => void;
  #latestEnd = 0;

  /**
   * The timer calls `catchUp` before it advances `handledUntil`. `catchUp` must call `done` once
   * all the file events received so far have been handled.
   */
  constructor(scope: Scope, catchUp: (done: () => void) => void) {
    this.#alarm = process.platform === 'win32' ? new Alarm(scope) : undefined;
    this.#catchUp = catchUp;
  }

  /**
   * Returns the time after which any write is certain to change this file's timestamp. Also starts
   * the timer that advances `handledUntil` to that time. Outside Windows, no timer is needed and
   * the result is `Infinity`.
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
