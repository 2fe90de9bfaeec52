/** What a clean-up step can access on the `Teardown` that runs the step. */
export interface TeardownHooks {
  /**
   * A step sets this to learn when an asynchronous clean-up finishes. The teardown then calls
   * `addSlow` with a promise for that moment. If the whole clean-up is synchronous, nothing is
   * called.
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
