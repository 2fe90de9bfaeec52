import { Alarm, now } from '../../core/alarm.js';
import { guard, type Scope } from '../../core/start-wait.js';

/** How hard a rescan works. */
export interface Pace {
  /** Milliseconds from the end of one pass to the start of the next. */
  interval: number;
  /** Milliseconds of rest for each one of work. */
  rest: number;
}

/** Behind kernel events: well under 1% of a core. */
export const SAFETY_NET: Pace = { interval: 1000, rest: 250 };
/** In place of kernel events that could not be had: under a tenth of a core. */
export const FALLBACK: Pace = { interval: 200, rest: 10 };

/** The longest that one slice of a pass holds up the event loop. */
const SLICE = 4;
/** A slice that the system interrupted looks costly, and must not earn a very long rest. */
const LONGEST_REST = 1500;

/** Repeats a pass over the disk in short slices, for as long as `scope` lasts. */
export class Rescan {
  readonly #alarm = new Alarm();
  readonly #scope: Scope;
  readonly #startPass: (urgent: boolean) => Iterator<void>;
  readonly #slice: () => void;
  #pace: Pace;
  #pass: Iterator<void> | undefined;
  #urgent = false;

  constructor(scope: Scope, pace: Pace, startPass: (urgent: boolean) => Iterator<void>) {
    this.#scope = scope;
    this.#pace = pace;
    this.#startPass = startPass;
    this.#slice = guard(scope, () => this.#work());
    this.#schedule(pace.interval);
    scope.defer(this.#alarm.clear);
  }

  /** Whether a pass has started and not finished. */
  get isMidPass(): boolean {
    return this.#pass !== undefined;
  }

  setPace(pace: Pace): void {
    this.#pace = pace;
    this.#schedule(pace.interval);
  }

  /** Starts a pass afresh, and runs it without rest. */
  hurry(): void {
    this.#urgent = true;
    this.#pass = undefined;
    this.#schedule(0);
  }

  #work(): void {
    const started = now();
    const pass = (this.#pass ??= this.#startPass(this.#urgent));
    let done = false;
    while (!done && now() - started < SLICE) done = pass.next().done === true;
    const rest = this.#urgent ? 0 : Math.min((now() - started) * this.#pace.rest, LONGEST_REST);
    if (done) {
      this.#pass = undefined;
      this.#urgent = false;
    }
    this.#schedule(done ? Math.max(rest, this.#pace.interval) : rest);
  }

  #schedule(ms: number): void {
    if (this.#scope.state === 'pending') this.#alarm.set(ms, this.#slice);
  }
}
