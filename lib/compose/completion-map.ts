import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { withCode } from '../core/errors.js';
import { startWait } from '../core/start-wait.js';
import { describeValue } from '../core/values/foreign-values.js';
import type { WaitOptions } from '../core/wait-options.js';

const KNOWN_OPTIONS = { caller: 'wait' };

/**
 * Matches replies to requests by key. A key is forgotten as soon as its wait ends.
 *
 * @example
 * const replies = new CompletionMap<number, string>();
 * child.on('message', ({ id, text }) => replies.resolve(id, text));
 * const reply = replies.wait(1, { timeout: 1000 });
 */
export class CompletionMap<K = unknown, V = unknown> {
  readonly #sources = new Map<K, CompletionSource<V>>();

  /** How many keys are being waited for. */
  get size(): number {
    return this.#sources.size;
  }

  /** Whether `key` is being waited for. */
  has(key: K): boolean {
    return this.#sources.has(key);
  }

  /** Waits for the reply to `key`. Rejects with `ERR_DUPLICATE_KEY` if `key` already has a wait. */
  wait(key: K, options?: WaitOptions): CancellablePromise<V> {
    const label = (): string => `the reply to key ${describeValue(key)}`;
    return startWait<V>(KNOWN_OPTIONS, label, options, (source) => {
      if (this.#sources.has(key)) {
        const message = `Already waiting for ${label()}; give each request a key of its own`;
        throw withCode('ERR_DUPLICATE_KEY', new Error(message));
      }
      this.#sources.set(key, source);
      source.defer(() => this.#sources.delete(key));
    });
  }

  /** Fulfils the wait for `key`. Returns `false` if there is none. */
  resolve(key: K, value: V | PromiseLike<V>): boolean {
    return this.#sources.get(key)?.resolve(value) ?? false;
  }

  /** Rejects the wait for `key`. Returns `false` if there is none. */
  reject(key: K, error: unknown): boolean {
    return this.#sources.get(key)?.reject(error) ?? false;
  }

  /** Rejects every wait that has no reply yet. The map stays usable. */
  rejectAll(error: unknown): void {
    for (const source of this.#sources.values()) source.reject(error);
  }
}
