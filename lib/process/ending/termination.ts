import { now } from '../../core/alarm.js';
import { graceOf, type KillSettings } from '../command/kill-options.js';
import type { ProcessTable } from '../platform/platform.js';

/** The ending of one tree, in rounds, so that either timers or a blocking exit hook can drive it. */
export abstract class Termination {
  /** When force is used, on the clock of `now()`. */
  deadline: number;
  /** Why the tree cannot be ended, if it cannot. */
  failure: { error: unknown } | undefined;
  protected readonly settings: KillSettings;
  protected graceEnd: number;
  protected heardCtrlC = false;

  constructor(settings: KillSettings) {
    this.settings = settings;
    this.graceEnd = now() + graceOf(settings);
    this.deadline = now() + settings.forceAfter;
  }

  /** Whether all have gone, or it has failed. */
  get isOver(): boolean {
    return this.failure !== undefined || this.isGone;
  }

  protected abstract get isGone(): boolean;

  /** Leaves those that got a Ctrl-C at `time` alone until the grace after it is over. */
  afterCtrlC(time: number): void {
    const graceEnd = time + graceOf(this.settings);
    if (graceEnd <= now()) return;
    this.graceEnd = graceEnd;
    this.heardCtrlC = true;
  }

  /** Has what remains killed without more ado. */
  force(): void {
    this.deadline = this.graceEnd = now();
  }

  /** Looks at the tree, and chooses whom to act on. It is called again until it returns `true`. */
  abstract choose(table: ProcessTable, withGroup: boolean): boolean;

  /** Acts on them. `isExiting`: the event loop will not turn again. Throws if that is not permitted. */
  abstract act(isExiting: boolean): void;
}
