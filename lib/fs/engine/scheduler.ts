// Runs the disk work of all waits in short slices. They share one budget for each turn of the event
// loop, so that many of them stall it no longer than one.
import { Alarm, now } from '../../core/timers/alarm.js';
import { rememberingFolders } from '../disk/follow-path.js';

/** The longest that the work on file changes holds up one turn of the event loop. */
export const SLICE = 10;
/** The same for work that nobody is waiting for. */
const BACKGROUND_SLICE = 4;
/** The most ms that a slice counts for, so that one which the system interrupted earns no long rest. */
const LONGEST_CHARGE = 6;

/** The work that wants a slice, in turn. */
const queue = new Set<SlicedWork>();
const nextTurn = new Alarm();

function runQueue(): void {
  const end = now() + SLICE;
  for (const work of [...queue]) {
    if (queue.delete(work)) work.runSlice(end);
    if (now() >= end) break;
  }
  if (queue.size > 0) nextTurn.setImmediate(runQueue);
}

/** Work in steps. A step may yield a number, to rest for at least that many ms. It must not throw. */
export type Steps = Iterator<number | void>;

/** Some steps, which run in slices from `start` until they are done or stopped. */
export class SlicedWork {
  readonly #steps: Steps;
  readonly #restRatio: (() => number) | undefined;
  readonly #rest = new Alarm();
  #isOver = false;

  /** With `restRatio` it runs in the background, and rests that many ms for each one of work. */
  constructor(steps: Steps, restRatio?: () => number) {
    this.#steps = steps;
    this.#restRatio = restRatio;
  }

  /** Runs the next slice after `delay` ms, or else at the end of this turn. It cuts a rest short. */
  start(delay = 0): void {
    if (this.#isOver) return;
    if (delay > 0) return this.#rest.set(delay, () => this.start());
    this.#rest.clear();
    if (queue.size === 0) nextTurn.setImmediate(runQueue);
    queue.add(this);
  }

  stop(): void {
    this.#isOver = true;
    this.#rest.clear();
    if (queue.delete(this) && queue.size === 0) nextTurn.clear();
  }

  /** For the scheduler: works until `end` at the latest, and books the next slice. */
  runSlice(end: number): void {
    if (this.#restRatio === undefined) return this.start(this.#stepUntil(end));
    const started = now();
    const ownEnd = Math.min(end, started + BACKGROUND_SLICE);
    const pause = rememberingFolders(() => this.#stepUntil(ownEnd));
    const worked = Math.min(now() - started, LONGEST_CHARGE);
    this.start(Math.max(pause, worked * this.#restRatio()));
  }

  /** Returns the rest that a step has asked for, or 0. */
  #stepUntil(end: number): number {
    do {
      const { done, value } = this.#steps.next();
      if (done) this.stop();
      else if (value) return value;
    } while (!this.#isOver && now() < end);
    return 0;
  }
}
