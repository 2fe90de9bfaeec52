import { now } from '../../core/timers/alarm.js';
import type { ProcessTable } from '../platform/platform.js';
import { graceOf, type KillSettings } from './kill-options.js';
import type { KnownMember } from './process-tree.js';

/** The times of a termination, on the clock of `now()`. */
export interface Schedule {
  /** When force is used. */
  deadline: number;
  /** Before this time no descendant is signalled, so that its parent can do that. */
  graceEnd: number;
  /** Until then a process in `ctrlCGroup` is left to the Ctrl-C that it received. */
  ctrlCGraceEnd: number;
  /** The script's process group, to all of which a terminal sends its Ctrl-C. */
  ctrlCGroup?: number | undefined;
}

/** The termination of one tree, in rounds, so that either timers or a blocking exit hook can drive it. */
export abstract class Termination {
  /** The pid of its root. */
  readonly pid: number;
  readonly settings: KillSettings;
  readonly schedule: Schedule;
  #failure: { error: unknown } | undefined;
  #onRound: (() => void) | undefined;
  /** The latest time at which any grace may end. A more urgent request lowers it. */
  #latestGraceEnd = Infinity;

  /** With a `schedule`, it goes on with a termination that another process began. */
  constructor(pid: number, settings: KillSettings, schedule?: Schedule) {
    this.pid = pid;
    this.settings = settings;
    this.schedule = schedule ?? {
      deadline: now() + settings.forceAfter,
      graceEnd: now() + graceOf(settings),
      ctrlCGraceEnd: 0,
    };
  }

  /** Why the tree cannot be killed, if it cannot. */
  get failure(): { error: unknown } | undefined {
    return this.#failure;
  }

  /** Whether all its processes have exited, or it has failed. */
  get isOver(): boolean {
    return this.failure !== undefined || this.isGone;
  }

  /** The processes that it knows of, once it has listed them. */
  abstract get members(): KnownMember[] | undefined;

  protected abstract get isGone(): boolean;

  /** Gives up on the tree. The first error counts. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Has `listener` called at the end of each round. */
  onEachRound(listener: () => void): void {
    this.#onRound = listener;
  }

  /** Ends a round, once every tree in it has been acted on. */
  endRound(): void {
    this.#onRound?.();
  }

  /** Leaves those that got a Ctrl-C at `time` alone until the grace after it is over. */
  afterCtrlC(time: number, group: number | undefined): void {
    this.schedule.ctrlCGroup ??= group;
    this.schedule.ctrlCGraceEnd = Math.min(time + graceOf(this.settings), this.#latestGraceEnd);
  }

  /** Merges in a second request to kill the tree, and keeps the stricter of each setting. */
  hasten(request: KillSettings): void {
    const isKill = request.killSignal === 'SIGKILL' || request.killSignal === 9;
    if (isKill) this.force();
    else this.#bringForward(request.forceAfter, graceOf(request));
  }

  /** Has the remaining processes killed with SIGKILL in the next round. */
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

  /** Scans the tree, and chooses whom to act on. It is called again until it returns `true`. */
  abstract choose(table: ProcessTable, withGroup: boolean): boolean;

  /** Acts on them. `isExiting`: the event loop will not turn again. Throws if that is not permitted. */
  abstract act(isExiting: boolean): void;
}
