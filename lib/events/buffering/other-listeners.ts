import { hasMethod } from '../../core/values/foreign-values.js';
import { addListener, type Emitter, type EventName, removeListener } from '../listening/emitter.js';
import { countListeners } from '../listening/subscribe.js';

/**
 * Whether an emitter is a Node stream. Pausing is normal for a stream, so we may pause one even if
 * other code listens to it.
 */
const isNodeStream = (emitter: Emitter): boolean =>
  hasMethod(emitter, 'pipe') && hasMethod(emitter, 'read');

/**
 * Detects whether other code listens to the events that an iterator reads. Pausing the emitter
 * would block those listeners. That can cause a deadlock, if the iterator's loop awaits a reply
 * that one of them should receive.
 */
export class OtherListeners {
  readonly #emitter: Emitter;
  readonly #names: readonly EventName[];
  readonly #onAdded: () => void;
  #isWatching = false;

  /**
   * Creates a detector, or returns `undefined` for a stream. Once `watch(true)` has been called,
   * the detector calls `onAdded` whenever other code adds a listener for one of `names`.
   */
  static of(
    emitter: Emitter,
    names: readonly EventName[],
    onAdded: () => void,
  ): OtherListeners | undefined {
    return isNodeStream(emitter) ? undefined : new OtherListeners(emitter, names, onAdded);
  }

  private constructor(emitter: Emitter, names: readonly EventName[], onAdded: () => void) {
    this.#emitter = emitter;
    this.#names = names;
    this.#onAdded = onAdded;
  }

  get exist(): boolean {
    return this.#names.some((name) => countListeners(this.#emitter, name) > 1);
  }

  /**
   * Starts or stops listening for `newListener`. We normally check for other listeners as each
   * event arrives. A paused emitter sends no events, so `newListener` is then the only way to
   * notice one.
   */
  watch(isWanted: boolean): void {
    if (isWanted === this.#isWatching) return;
    this.#isWatching = isWanted;
    if (isWanted) addListener(this.#emitter, 'newListener', this.#onNewListener);
    else removeListener(this.#emitter, 'newListener', this.#onNewListener);
  }

  /**
   * `newListener` is emitted before the listener is added, so `onAdded` is called a microtask
   * later.
   */
  readonly #onNewListener = (name: unknown): void => {
    if (this.#names.includes(name as EventName)) void Promise.resolve().then(this.#onAdded);
  };
}
