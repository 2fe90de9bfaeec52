import type { Readable, Writable } from 'node:stream';
import { ignore } from '../../core/cancellable-promise.js';
import { guard, type Scope } from '../../core/scope.js';
import { StreamFlow } from '../pipes/stream-flow.js';

type Chunk = Buffer | string;

/** The options of a `Forwarder`. */
export interface ForwardOptions {
  to: () => Writable;
  /** Converts a chunk before it is written. It returns `undefined` to skip the chunk. */
  convert?: ((chunk: Chunk) => Chunk | undefined) | undefined;
  /**
   * What to do with the source once a write has failed: pause it (`'hold'`), or discard its data
   * (`'drop'`).
   */
  whenBroken: 'hold' | 'drop';
  onBroken?: (error: unknown) => void;
}

/** Ignores the `error` event that follows a failed write, so that it does not crash the process. */
function expectErrorEvent(stream: Writable): void {
  if (!stream.listeners('error').includes(ignore)) stream.once('error', ignore);
}

/**
 * Copies a stream to a target, with backpressure. Unlike `pipe`, it never ends the target and adds
 * no listeners to it, so many runs can share one target.
 */
export class Forwarder {
  readonly #options: ForwardOptions;
  readonly #hold: (isFull: boolean) => void;
  #unwritten = 0;
  #isBroken = false;
  #onWritten: (() => void) | undefined;

  constructor(scope: Scope, from: Readable, options: ForwardOptions) {
    this.#options = options;
    this.#hold = StreamFlow.of(from).read(scope, guard(scope, this.take));
  }

  /** Whether no write is under way. */
  get isIdle(): boolean {
    return this.#unwritten === 0 || this.#isBroken;
  }

  /** Converts and writes a chunk of the stream. */
  readonly take = (chunk: Chunk): void => {
    const { convert } = this.#options;
    this.write(convert ? convert(chunk) : chunk);
  };

  /** Writes a chunk without converting it. */
  write(chunk: Chunk | undefined): void {
    if (chunk === undefined || this.#isBroken) return;
    const to = this.#options.to();
    this.#unwritten++;
    const hasRoom = to.write(chunk, (error) => {
      this.#unwritten--;
      if (error && !this.#isBroken) expectErrorEvent(to);
      if (error) this.break(error);
      else this.#resumeIfIdle();
    });
    if (!hasRoom && !this.isIdle) this.#hold(true);
  }

  /** Stops writing, because the target has failed. */
  break(error: unknown): void {
    if (this.#isBroken) return;
    this.#isBroken = true;
    this.#options.onBroken?.(error);
    this.#resumeIfIdle();
  }

  /** Calls back once no write is in progress. Replaces any callback that is still waiting. */
  whenIdle(callback: () => void): void {
    if (this.isIdle) callback();
    else this.#onWritten = callback;
  }

  #resumeIfIdle(): void {
    if (!this.isIdle) return;
    const callback = this.#onWritten;
    this.#onWritten = undefined;
    this.#hold(this.#isBroken && this.#options.whenBroken === 'hold');
    callback?.();
  }
}
