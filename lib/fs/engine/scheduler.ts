// Runs the disk work of all waits in short time slices. The waits share one time budget for each
// turn of the event loop, so many waits stall the loop no longer than a single wait does.
import { Alarm, now } from '../../core/timers/alarm.js';
import { rememberingFolders } from '../disk/follow-path.js';

/** The most milliseconds for which work on file changes may block one turn of the event loop. */
export const SLICE = 10;
/** The most milliseconds in one slice of background work, which nobody is waiting for. */
const BACKGROUND_SLICE = 4;
/**
 * The pause after a slice is proportional to the slice's duration, up to this many ms of duration.
 * Without a cap, suspending the process would cause a very long pause.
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
 * Work that is split into steps. A step may yield a number, to rest for at least that many ms. A
 * step must not throw.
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
   * Runs the next slice after `delay` ms or, with no delay, at the end of this turn of the event
   * loop. This cuts short any rest in progress.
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

  /**
   * Runs steps until the time `end` at the latest, and schedules the next slice. Only `runQueue`
   * calls this.
   */
  runSlice(end: number): void {
    if (this.#restRatio === undefined) return this.start(this.#stepUntil(end));
    const started = now();
    const ownEnd = Math.min(end, started + BACKGROUND_SLICE);
    const pause = rememberingFolders(() => this.#stepUntil(ownEnd));
    const worked = Math.min(now() - started, LONGEST_CHARGE);
    this.start(Math.max(pause, worked * this.#restRatio()));
  }

  /** Runs steps until `end`, or until one asks to rest. Returns the ms of rest asked for, or 0. */
  #stepUntil(end: number): number {
    do {
      const { done, value } = this.#steps.next();
      if (done) this.stop();
      else if (value) return value;
    } while (!this.#isOver && now() < end);
    return 0;
  }
}
