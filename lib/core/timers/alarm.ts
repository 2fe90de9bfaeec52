import type { Scope } from '../scope.js';
import { realTimers } from './real-timers.js';
import { startTimer } from './start-timer.js';

/** Returns a monotonic time in milliseconds, which fake timers do not affect. */
export function now(): number {
  return process.uptime() * 1000;
}

/**
 * A timer with at most one pending callback, which can be rescheduled or cancelled. It ignores fake
 * timers, because it is used to monitor real processes and files, and those keep running while a
 * test has faked the global timers.
 */
export class Alarm {
  /**
   * Whether a pending timer keeps the process alive. Changing this property affects only the timers
   * that `set` starts afterwards.
   */
  keepsAlive = true;
  readonly #scope: Scope | undefined;
  #stop: (() => void) | undefined;

  /**
   * If `scope` is given, the alarm is cleared when the scope settles. After that, the alarm cannot
   * be set again.
   */
  constructor(scope?: Scope) {
    this.#scope = scope;
    scope?.defer(this.clear);
  }

  /**
   * Calls `callback` after `ms` milliseconds. Any callback that this alarm has already scheduled is
   * cancelled.
   */
  set(ms: number, callback: () => void): void {
    this.clear();
    if (this.#hasScopeEnded) return;
    this.#stop = startTimer(ms, callback, realTimers(), this.keepsAlive);
  }

  /** Calls back at the end of this turn of the event loop, in place of any call that is pending. */
  setImmediate(callback: () => void): void {
    this.clear();
    if (this.#hasScopeEnded) return;
    const { setImmediate, clearImmediate } = realTimers();
    const immediate = setImmediate(callback);
    this.#stop = () => clearImmediate(immediate);
  }

  /**
   * Like `set`, but reads pending I/O before calling back. If the event loop was blocked, a plain
   * timer would fire before an event that had arrived in time.
   */
  setAfterIo(ms: number, callback: () => void): void {
    this.set(ms, () => this.setImmediate(callback));
  }

  /** Drops the pending call. */
  readonly clear = (): void => {
    this.#stop?.();
    this.#stop = undefined;
  };

  get #hasScopeEnded(): boolean {
    return this.#scope !== undefined && this.#scope.state !== 'pending';
  }
}
