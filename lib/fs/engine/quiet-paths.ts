import { guard, type Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';

/**
 * Tells when paths have been quiet for a while. A file's own times come from another clock, so only
 * watching can show that.
 */
export class QuietPaths {
  /** When each last changed, the earliest first. */
  readonly #since = new Map<string, number>();
  readonly #alarm: Alarm;
  readonly #ms: number;
  readonly #check: () => void;
  /** The paths that have not changed since this time are due. It stands still while they are confirmed. */
  #cutoff = -Infinity;
  /** The alarm is set, or paths are being confirmed. */
  #isBusy = false;

  /**
   * `confirm` is called when some paths are due. No event need have reported a change, so it compares
   * them with the disk, forgets those that it has dealt with, and calls `done`.
   */
  constructor(scope: Scope, ms: number, confirm: (done: () => void) => void) {
    this.#alarm = new Alarm(scope);
    this.#ms = ms;
    this.#check = guard(scope, () => {
      this.#cutoff = now() - ms;
      confirm(() => this.#schedule());
    });
  }

  /** Notes that a path, or something in it, has changed. */
  touch(path: string, time = now()): void {
    this.#since.delete(path);
    this.#since.set(path, time);
    if (!this.#isBusy) this.#schedule();
  }

  forget(path: string): void {
    this.#since.delete(path);
  }

  isDue(path: string): boolean {
    return (this.#since.get(path) ?? Infinity) <= this.#cutoff;
  }

  /** The paths that are due, the one that has been quiet longest first. */
  *due(): Generator<string> {
    for (const path of this.#since.keys()) {
      if (!this.isDue(path)) return;
      yield path;
    }
  }

  #schedule(): void {
    const [first] = this.#since.values();
    this.#isBusy = first !== undefined;
    if (first === undefined) return;
    this.#alarm.setAfterIo(Math.max(first + this.#ms - now(), 0), this.#check);
  }
}
