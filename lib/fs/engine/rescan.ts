import { SlicedWork } from './scheduler.js';

/** How often a rescan runs, and how much CPU time it may use. */
export interface Pace {
  /** Milliseconds from the end of one pass to the start of the next. */
  interval: number;
  /** Milliseconds of rest for each millisecond of work. */
  rest: number;
}

/** The slow rescan that finds changes for which no event came. It uses well under 1% of a core. */
export const SAFETY_NET: Pace = { interval: 1000, rest: 250 };
/**
 * The pace for checking each watched path once a second, in case it changed without an event. These
 * checks do not look at a folder's contents.
 */
export const PATH_CHECKS: Pace = { interval: 1000, rest: 20 };
/** The pace for polling when kernel events are unavailable. Uses under a tenth of a core. */
export const FALLBACK: Pace = { interval: 200, rest: 10 };

/** Milliseconds to delay an urgent pass, so that pending events are handled first. */
const SOON = 1;

/** Repeats a pass over the disk in the background, from `start` until `stop`. */
export class Rescan {
  readonly #startPass: () => Iterable<void>;
  readonly #onError: (error: unknown) => void;
  /**
   * Runs the passes in short time slices. This field is `undefined` while the rescan is stopped.
   */
  #slicedWork: SlicedWork | undefined;
  #pace = SAFETY_NET;
  #isMidPass = false;
  /** How many more passes must run at the faster pace that `hurry` has asked for. */
  #urgentPasses = 0;
  #urgentRest = 0;

  constructor(startPass: () => Iterable<void>, onError: (error: unknown) => void) {
    this.#startPass = startPass;
    this.#onError = onError;
  }

  /** Whether a pass has started and not finished. */
  get isMidPass(): boolean {
    return this.#isMidPass;
  }

  start(pace: Pace): void {
    const restRatio = (): number => (this.#urgentPasses > 0 ? this.#urgentRest : this.#pace.rest);
    this.#pace = pace;
    this.#slicedWork ??= new SlicedWork(this.#passes(), restRatio);
    this.#slicedWork.start(pace.interval);
  }

  stop(): void {
    this.#slicedWork?.stop();
    this.#slicedWork = undefined;
    this.#isMidPass = false;
    this.#urgentPasses = 0;
  }

  /**
   * Starts a new pass soon, or after the current pass if one is under way. `rest` sets the pace of
   * the new pass: it pauses for `rest` times as long as it works.
   */
  hurry(rest: number): void {
    if (this.#slicedWork === undefined) return;
    if (this.#urgentPasses === 0) this.#slicedWork.start(SOON);
    this.#urgentRest = this.#urgentPasses === 0 ? rest : Math.min(rest, this.#urgentRest);
    this.#urgentPasses = this.#isMidPass ? 2 : 1;
  }

  *#passes(): Generator<number | void> {
    for (;;) {
      this.#isMidPass = true;
      try {
        yield* this.#startPass();
      } catch (error) {
        this.#onError(error);
      }
      this.#isMidPass = false;
      this.#urgentPasses = Math.max(this.#urgentPasses - 1, 0);
      yield this.#urgentPasses > 0 ? SOON : this.#pace.interval;
    }
  }
}
