// Windows reports reads as events too. An event that leaves the stat of a file as it was can be a
// write only if it was sent during the clock tick of that stat, so any later one is a read.
import type { Stats } from 'node:fs';
import type { Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { COARSE_TICK, hasCoarseTicks, WINDOWS_TICK } from '../disk/clock-tick.js';

/** Tells when all the events that Windows sent during a clock tick have been handled. */
export class TickTimer {
  /** Every event that was sent before this time has been handled. On the clock of `now()`. */
  handledUntil = 0;
  /** Absent on other systems, where reads are no events. */
  readonly #alarm: Alarm | undefined;
  readonly #catchUp: (done: () => void) => void;
  #latestEnd = 0;

  /** `catchUp` calls back once the events that have been read are handled. */
  constructor(scope: Scope, catchUp: (done: () => void) => void) {
    this.#alarm = process.platform === 'win32' ? new Alarm(scope) : undefined;
    this.#catchUp = catchUp;
  }

  /** When the tick of a stat that has just been taken will be over. `handledUntil` then follows. */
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
      // Before the immediate, the loop reads every event that has been sent by now.
      const time = now();
      this.#alarm?.setImmediate(() => this.#catchUp(() => this.#reach(time)));
    });
  }

  #reach(time: number): void {
    this.handledUntil = time;
    if (this.#latestEnd > time) this.#advance();
  }
}
