import { checkBoolean, checkDuration, invalidType } from '../core/arguments/checks.js';
import { type KnownOptions, warnOfUnknownOptions } from '../core/arguments/unknown-options.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { util } from '../core/host/builtins.js';
import { isRecord } from '../core/host/realms.js';
import { offerRefund } from '../core/iteration/refund.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { createBuffer, SharedWord } from './state/shared-word.js';
import { WaitQueue } from './state/wait-queue.js';

const OPTIONS: KnownOptions = { caller: 'WaitHandle', own: ['autoReset'], isNoWait: true };
const WAIT_OPTIONS = { caller: 'wait' };
const SYNC_OPTIONS: KnownOptions = { caller: 'waitSync', own: ['timeout'], isNoWait: true };

function bufferFor(from: unknown): SharedArrayBuffer {
  if (util.types.isSharedArrayBuffer(from)) return from;
  // Refuse an object that has a `buffer` property. Such an object is probably a `WaitHandle`, or a
  // copy of a handle made by `postMessage`. Without this check, we would mistake the handle for an
  // options object.
  if (!isRecord(from) || 'buffer' in from) {
    throw invalidType('from', '{ autoReset }, or the `buffer` of a WaitHandle', from);
  }
  warnOfUnknownOptions(OPTIONS, from);
  const { autoReset = false } = from;
  checkBoolean('options.autoReset', autoReset);
  return createBuffer(autoReset === true);
}

/**
 * A flag that threads can share and wait for. Calling `set()` releases all pending waits, and the
 * handle stays set until you call `reset()`. With `autoReset`, each `set()` releases only one wait.
 * Invalid arguments throw.
 *
 * @example
 * const stop = new WaitHandle();
 * worker.postMessage(stop.buffer); // there: new WaitHandle(buffer)
 * stop.set();
 */
export class WaitHandle {
  /** Send this to a worker. A handle made from it shares this handle's state and mode. */
  readonly buffer: SharedArrayBuffer;
  readonly #word: SharedWord;

  constructor(
    from:
      | {
          /** Have each `set` release exactly one wait. Default: `false`. */
          autoReset?: boolean | undefined;
        }
      | SharedArrayBuffer = NO_OPTIONS,
  ) {
    this.buffer = bufferFor(from);
    this.#word = new SharedWord(this.buffer);
  }

  /** Whether a wait would be released at once. A busy loop can poll it. */
  get isSet(): boolean {
    return this.#word.rules.isSet(this.#word.read());
  }

  /**
   * Sets the handle, which releases all pending waits. With `autoReset`, it releases just one wait:
   * a pending one if there is any, and otherwise the next wait to start.
   */
  set(): void {
    this.#release('set');
  }

  /** Unsets the handle. Waits that a `set` has already released stay released. */
  reset(): void {
    this.#word.update((word) => this.#word.rules.reset(word));
  }

  /** Resolves once the handle is set. A pending wait keeps its thread alive. */
  wait(options?: WaitOptions): CancellablePromise<void> {
    return startWait(WAIT_OPTIONS, 'a WaitHandle to be set', options, (source) => {
      const onRelease = (): void => {
        void offerRefund(source.promise, { giveBack: () => this.#release('giveBack') });
        source.resolve();
      };
      source.defer(WaitQueue.of(this.#word).wait(onRelease));
    });
  }

  /** Blocks this thread until the handle is set, and returns `false` if `timeout` ms pass first. */
  waitSync(
    options: {
      /**
       * How many milliseconds to block at most. Fake timers do not affect it. Default: `Infinity`.
       */
      timeout?: number | undefined;
    } = NO_OPTIONS,
  ): boolean {
    if (!isRecord(options)) throw invalidType('options', 'an object such as { timeout }', options);
    warnOfUnknownOptions(SYNC_OPTIONS, options);
    const { timeout = Infinity } = options;
    checkDuration('options.timeout', timeout);
    return WaitQueue.of(this.#word).waitSync(timeout);
  }

  #release(rule: 'set' | 'giveBack'): void {
    this.#word.update((word) => this.#word.rules[rule](word));
    WaitQueue.serve(this.#word);
    this.#word.wakeAll();
  }
}
