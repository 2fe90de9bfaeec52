import { SlicedWork } from './scheduler.js';

/** How hard a rescan works. */
export interface Pace {
  /** Milliseconds from the end of one pass to the start of the next. */
  interval: number;
  /** Milliseconds of rest for each one of work. */
  rest: number;
}

/** For a tree, behind kernel events: well under 1% of a core. */
export const SAFETY_NET: Pace = { interval: 1000, rest: 250 };
/** For the named paths of all waits together, behind kernel events. */
export const PATH_CHECKS: Pace = { interval: 1000, rest: 20 };
/** In place of kernel events that could not be had: under a tenth of a core. */
export const FALLBACK: Pace = { interval: 200, rest: 10 };

/** A delay that lets due events be handled first, which may leave less for the pass to find. */
const SOON = 1;

/** Repeats a pass over the disk in the background, from `start` until `stop`. */
export class Rescan {
  readonly #startPass: () => Iterable<void>;
  readonly #onError: (error: unknown) => void;
  /** Absent while it is stopped. */
  #slicedWork: SlicedWork | undefined;
  #pace = SAFETY_NET;
  #isMidPass = false;
  /** How many passes are still to be run in a hurry, and with how much rest. */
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
   * Runs a whole pass soon, with `rest` ms for each one of work. A pass that is under way finishes
   * first, or frequent calls would keep it from ever finishing.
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
