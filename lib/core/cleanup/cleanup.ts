/** The hooks that one clean-up step can set on the `Teardown` that runs it. */
export interface TeardownHooks {
  /**
   * If any step is asynchronous, `onSlow.addSlow` is called once all steps have started. It
   * receives a promise that resolves when they have all finished.
   */
  onSlow: { addSlow(finished: Promise<unknown>): void } | undefined;
}

/**
 * One step of a source's clean-up. Subscriptions implement this interface directly and form a
 * linked list, so the source needs no closure or array for them. Closures and an array would be a
 * third of the memory of a pending wait.
 */
export interface Cleanup {
  /** The step that was deferred before this one, and so runs after it. The source sets it. */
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
