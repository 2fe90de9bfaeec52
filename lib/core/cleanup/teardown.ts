import { isThenable } from '../values/thenables.js';
import type { Cleanup, TeardownHooks } from './cleanup.js';

/** Runs the clean-ups of one wait, and tracks their errors and which of them are still running. */
export class Teardown implements TeardownHooks {
  onSlow: TeardownHooks['onSlow'];
  errors: unknown[] | undefined;
  #running: Promise<unknown>[] | undefined;

  /** Whether a clean-up returned a promise. */
  get isAsync(): boolean {
    return this.#running !== undefined;
  }

  /**
   * Runs one clean-up now. If it fails, the error is recorded and the other clean-ups still run.
   */
  run(cleanup: Cleanup): void {
    try {
      const result = cleanup.run(this);
      if (isThenable(result)) this.#follow(result);
    } catch (error) {
      this.#record(error);
    }
  }

  /** Runs all clean-up steps, from the latest to the earliest. */
  runAll(latest: Cleanup): void {
    for (let cleanup: Cleanup | undefined = latest; cleanup !== undefined;) {
      const { earlier }: Cleanup = cleanup;
      // Unlink the step, so that it does not keep the other steps in memory.
      cleanup.earlier = undefined;
      this.run(cleanup);
      cleanup = earlier;
    }
  }

  /**
   * Calls `done` when all asynchronous clean-ups have finished, including any that start in the
   * meantime.
   */
  async finish(done: () => void): Promise<void> {
    for (const running of this.#running ?? []) await running;
    done();
  }

  #follow(result: PromiseLike<unknown>): void {
    (this.#running ??= []).push(Promise.resolve(result).catch((error) => this.#record(error)));
  }

  #record(error: unknown): void {
    (this.errors ??= []).push(error);
  }
}
