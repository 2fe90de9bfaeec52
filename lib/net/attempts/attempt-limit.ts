import type { Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';

const FIRST_LIMIT = 1000;

/**
 * The time limit for an attempt. It doubles each time an attempt times out, so that a slow server
 * eventually gets enough time to answer.
 */
export class AttemptLimit {
  readonly #alarm: Alarm;
  #ms = FIRST_LIMIT;

  constructor(scope: Scope) {
    this.#alarm = new Alarm(scope);
  }

  /** Starts the clock for one attempt. */
  start(giveUp: () => void): void {
    this.#alarm.setAfterIo(this.#ms, () => {
      this.#ms *= 2;
      giveUp();
    });
  }

  /** Stops the clock. */
  stop(): void {
    this.#alarm.clear();
  }
}
