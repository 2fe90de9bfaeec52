import { now } from '../../core/timers/alarm.js';
import type { ProcessTable } from '../platform/platform.js';
import { graceOf, type KillSettings } from './kill-options.js';
import type { KnownMember } from './process-tree.js';

/** The deadlines for killing a tree, as values of `now()`. */
export interface Schedule {
  /** When the remaining processes are killed with SIGKILL. */
  deadline: number;
  /**
   * The end of the grace period. Until then, we may hold back the kill signal from a child process,
   * to give its parent time to forward the signal.
   */
  graceEnd: number;
  /** Until this time, processes in `ctrlCGroup` are not signalled: they already got a Ctrl-C. */
  ctrlCGraceEnd: number;
  /** The script's process group. A terminal sends Ctrl-C to every process in it. */
  ctrlCGroup?: number | undefined;
}

/**
 * Kills one process tree, in rounds. Each round scans the tree and sends the signals that are due.
 * Rounds are run by a timer, or by a blocking loop when the script exits.
 */
export abstract class Termination {
  /** The pid of the process at the root of the tree. */
  readonly pid: number;
  readonly settings: KillSettings;
  readonly schedule: Schedule;
  #failure: { error: unknown } | undefined;
  #onRound: (() => void) | undefined;
  /**
   * The latest time at which the grace period may end. A second, more urgent request to kill the
   * tree moves this time earlier.
   */
  #latestGraceEnd = Infinity;

  /** Pass a `schedule` to continue a termination that another process began. */
  constructor(pid: number, settings: KillSettings, schedule?: Schedule) {
    this.pid = pid;
    this.settings = settings;
    this.schedule = schedule ?? {
      deadline: now() + settings.forceAfter,
      graceEnd: now() + graceOf(settings),
      ctrlCGraceEnd: 0,
    };
  }

  /** The error that prevents the tree from being killed, if there is one. */
  get failure(): { error: unknown } | undefined {
    return this.#failure;
  }

  /** Whether all processes of the tree have exited, or killing them has failed. */
  get isOver(): boolean {
    return this.failure !== undefined || this.isGone;
  }

  /** The known processes of the tree, or `undefined` if they have not been listed. */
  abstract get members(): KnownMember[] | undefined;

  protected abstract get isGone(): boolean;

  /** Gives up on killing the tree. Only the first error is kept. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Sets the function to call at the end of each round. */
  onEachRound(listener: () => void): void {
    this.#onRound = listener;
  }

  /** Called after each round of scanning and signalling. */
  endRound(): void {
    this.#onRound?.();
  }

  /**
   * Notes that the processes in `group` received a Ctrl-C at `time`. They are not signalled until
   * the grace period, counted from `time`, is over.
   */
  afterCtrlC(time: number, group: number | undefined): void {
    this.schedule.ctrlCGroup ??= group;
    this.schedule.ctrlCGraceEnd = Math.min(time + graceOf(this.settings), this.#latestGraceEnd);
  }

  /** Applies a second request to kill the tree. The earlier deadline of the two requests wins. */
  hasten(request: KillSettings): void {
    const isKill = request.killSignal === 'SIGKILL' || request.killSignal === 9;
    if (isKill) this.force();
    else this.#bringForward(request.forceAfter, graceOf(request));
  }

  /** Makes the next round kill the remaining processes with SIGKILL. */
  force(): void {
    this.#bringForward(0, 0);
  }

  #bringForward(forceAfter: number, grace: number): void {
    const { schedule } = this;
    this.#latestGraceEnd = Math.min(this.#latestGraceEnd, now() + grace);
    schedule.deadline = Math.min(schedule.deadline, now() + forceAfter);
    schedule.graceEnd = Math.min(schedule.graceEnd, this.#latestGraceEnd);
    schedule.ctrlCGraceEnd = Math.min(schedule.ctrlCGraceEnd, this.#latestGraceEnd);
  }

  /**
   * Scans the tree, and selects the processes to signal. Returns `true` when they are ready for
   * `act`. On POSIX they must pause first, which takes a moment, so the caller repeats the call
   * until they are ready.
   */
  abstract choose(table: ProcessTable, withGroup: boolean): boolean;

  /**
   * Signals the processes that `choose` selected, and throws if that is not permitted. `isExiting`
   * is true if the event loop will not run again.
   */
  abstract act(isExiting: boolean): void;
}
