import { guard, type Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';

/**
 * Tracks when each path last changed. A path is "due" once it has not changed for `ms`. We measure
 * that ourselves, because a file's timestamps may come from another machine's clock.
 */
export class QuietPaths {
  /** Maps each path to the time of its last change, ordered from earliest to latest. */
  readonly #since = new Map<string, number>();
  readonly #alarm: Alarm;
  readonly #ms: number;
  readonly #check: () => void;
  /** A path counts as quiet, and is due to be confirmed, if it has not changed since this time. */
  #cutoff = -Infinity;
  /** Whether the alarm is set or `confirm` is still at work. */
  #isBusy = false;

  /**
   * `confirm` is called when some paths are due. It must check them on the disk for unreported
   * changes, call `forget` for each path that it has handled, and then call `done`.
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

  /** Yields the paths that are due, starting with the one that has been quiet longest. */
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
