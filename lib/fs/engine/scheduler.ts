// Runs the disk work of all waits in short time slices. The waits share one time budget for each
// turn of the event loop, so many waits stall the loop no longer than a single wait does.
import { Alarm, now } from '../../core/timers/alarm.js';
import { rememberingFolders } from '../disk/follow-path.js';

/** The most milliseconds for which work on file changes may block one turn of the event loop. */
export const SLICE = 10;
/** The most milliseconds in one slice of a background rescan. */
const BACKGROUND_SLICE = 4;
/**
 * The cap, in ms, on the work time from which a pause is computed. After each slice of work, we
 * pause in proportion to how long the slice took. Without the cap, a process that was suspended
 * during a slice would then pause for a very long time.
 */
const LONGEST_CHARGE = 6;

/** The work that is waiting for a slice, in the order in which it will run. */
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

/**
 * An iterator whose steps are run a few at a time. A step can yield a number to ask for a pause of
 * that many ms. A step must not throw.
 */
export type Steps = Iterator<number | void>;

/** Runs steps in time slices, from `start` until the steps are done or `stop` is called. */
export class SlicedWork {
  readonly #steps: Steps;
  readonly #restRatio: (() => number) | undefined;
  readonly #rest = new Alarm();
  #isOver = false;

  /**
   * With `restRatio`, the work runs in the background. After each slice, it pauses for that many
   * times the slice's duration.
   */
  constructor(steps: Steps, restRatio?: () => number) {
    this.#steps = steps;
    this.#restRatio = restRatio;
  }

  /**
   * Schedules the next slice of work, after `delay` ms or at the end of this turn of the event
   * loop. It replaces any slice that was already scheduled.
   */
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

  /** Runs steps until the deadline `end`, and then schedules the next slice. */
  runSlice(end: number): void {
    if (this.#restRatio === undefined) return this.start(this.#stepUntil(end));
    const started = now();
    const ownEnd = Math.min(end, started + BACKGROUND_SLICE);
    const pause = rememberingFolders(() => this.#stepUntil(ownEnd));
    const worked = Math.min(now() - started, LONGEST_CHARGE);
    this.start(Math.max(pause, worked * this.#restRatio()));
  }

  /**
   * Runs steps until the deadline `end`, or until a step asks for a pause. Returns the length of
   * that pause, or 0.
   */
  #stepUntil(end: number): number {
    do {
      const { done, value } = this.#steps.next();
      if (done) this.stop();
      else if (value) return value;
    } while (!this.#isOver && now() < end);
    return 0;
  }
}
