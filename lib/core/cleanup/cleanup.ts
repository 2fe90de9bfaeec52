/** Lets a clean-up step register a callback with the `Teardown` that is running it. */
export interface TeardownHooks {
  /**
   * Lets a step learn that the teardown is asynchronous. `addSlow` then receives a promise that
   * resolves when all steps have finished.
   */
  onSlow: { addSlow(finished: Promise<unknown>): void } | undefined;
}

/**
 * One step of a source's clean-up. The steps form a linked list, which takes a third less memory
 * for each pending wait than an array of closures would.
 */
export interface Cleanup {
  /** The step that was added before this one. It runs after this one. */
  earlier: Cleanup | undefined;
  run(teardown: TeardownHooks): unknown;
}

/** A step that calls a function. */
export class CallCleanup implements Cleanup {
  earlier: Cleanup | undefined;
  readonly #callback: () => unknown;

  constructor(callback: () => unknown) {
    this.#callback = callback;
  }

  run(): unknown {
    return this.#callback.call(undefined);
  }
}
