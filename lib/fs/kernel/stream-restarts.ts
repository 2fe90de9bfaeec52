import { Alarm, now } from '../../core/timers/alarm.js';

/** Milliseconds until a new watch on macOS starts to deliver events. */
export const MACOS_START_UP = 100;

/**
 * Tracks restarts of the one event stream that all watches share on macOS. Opening or closing any
 * watch restarts the stream, which drops its pending events.
 */
export class StreamRestarts {
  readonly #alarm = new Alarm();
  readonly #onLive: () => void;
  #latest: number | undefined;

  /**
   * `onLive` is called when the stream is running again, and also now and then during a long series
   * of restarts.
   */
  constructor(onLive: () => void) {
    this.#onLive = onLive;
  }

  /** Whether the stream is still restarting, so that `onLive` has yet to be called. */
  get isPending(): boolean {
    return this.#latest !== undefined;
  }

  note(): void {
    if (!this.isPending) this.#alarm.set(MACOS_START_UP, this.#check);
    this.#latest = now();
  }

  clear(): void {
    this.#alarm.clear();
    this.#latest = undefined;
  }

  readonly #check = (): void => {
    const remaining = Number(this.#latest) + MACOS_START_UP - now();
    // Check again later if more than a tenth of the start-up time remains. Otherwise treat the
    // macOS event stream as restarted. A smaller remainder comes from rounding, or from two watches
    // that were opened a moment apart.
    if (remaining > MACOS_START_UP / 10) this.#alarm.set(remaining, this.#check);
    else this.#latest = undefined;
    this.#onLive();
  };
}
