import type { Readable } from 'node:stream';
import { shared } from '../../core/host/shared.js';
import type { Scope } from '../../core/scope.js';
import { Backpressure } from '../../events/buffering/backpressure.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { isLentToChild } from './output-pipes.js';

type OnData = (chunk: Buffer | string) => void;

const flows = new WeakMap<Readable, StreamFlow>();
/**
 * A tap is a `data` listener that only observes a stream and never pauses it. This set holds the
 * taps of every installed copy of awaitkit.
 */
const taps = shared('taps', () => new WeakSet());
const borrowed = shared('flows', () => new WeakMap());

/**
 * Records whether a stream has had a real reader, as opposed to a listener that only observes (a
 * tap). It is a separate object so that an error can hold it without keeping the stream alive.
 */
export interface Audience {
  hasReader: boolean;
}

/**
 * Returns listeners that call `onClosed` when a readline interface on `stream` is closed.
 *
 * The stream has no event for this, so they watch for what readline does on closing: it pauses the
 * stream (unless it is already paused) and never resumes it, and then it removes its `data` or
 * `keypress` listener, its `error` listener and its `end` listener. `unpipe` looks similar but
 * removes no `error` listener. It must not count, because another `pipe` may follow it.
 */
function listenersForReadline(
  stream: Readable,
  onClosed: () => void,
): [string, (event?: unknown) => void][] {
  const countReaders = (): number =>
    stream.listenerCount('data') + stream.listenerCount('keypress');
  let readers = 0;
  let handlers = 0;
  const onPause = (): void => {
    readers = countReaders();
    handlers = stream.listenerCount('error');
  };
  const onRemove = (event: unknown): void => {
    if (event !== 'end' || countReaders() >= readers || stream.listenerCount('error') >= handlers) {
      return;
    }
    readers = 0;
    void Promise.resolve().then(onClosed);
  };
  return [
    ['pause', onPause],
    ['removeListener', onRemove],
  ];
}

/**
 * Keeps a stream flowing while it has an observer (see `tap`) or a reader (see `read`), at the pace
 * of the slowest reader. A reader from outside awaitkit can keep the stream paused, but only while
 * that reader is attached.
 */
export class StreamFlow {
  readonly audience: Audience = { hasReader: false };
  readonly #stream: Readable;
  #isTapped = false;

  static of(stream: Readable): StreamFlow {
    const flow = flows.get(stream) ?? new StreamFlow(stream);
    flows.set(stream, flow);
    return flow;
  }

  private constructor(stream: Readable) {
    this.#stream = stream;
  }

  /** Observes the data until the stream closes, and never slows it down. */
  tap(onData: OnData): void {
    const stream = this.#stream;
    const listener: OnData = (chunk) => {
      this.audience.hasReader ||= stream.listenerCount('readable') > 0 || !this.#isOnlyTapped;
      onData(chunk);
    };
    taps.add(listener);
    const listeners: [string, OnData][] = [['data', listener]];
    if (!this.#isTapped) {
      listeners.push(['pause', this.#onPause], ...listenersForReadline(stream, this.#onPause));
    }
    this.#isTapped = true;
    for (const [event, each] of listeners) stream.on(event, each);
    stream.once('close', () => {
      for (const [event, each] of listeners) stream.off(event, each);
    });
    if (stream.isPaused()) this.#resumeIfOnlyTapped();
  }

  /**
   * Reads the data until `scope` ends. Returns a function for backpressure: call it with `true`
   * when the reader is full, and with `false` when it has room again.
   */
  read(scope: Scope, onData: OnData): (isFull: boolean) => void {
    const stream = this.#stream;
    const backpressure = Backpressure.of(stream, 1) as Backpressure;
    let isHeld = false;
    const setFull = (isFull: boolean): void => {
      isHeld = isFull && scope.state === 'pending';
      backpressure.update(Number(isHeld));
    };
    this.audience.hasReader = true;
    scope.defer(() => setFull(false));
    subscribe(scope, stream, 'data', ([chunk]) => {
      // Node resumes a child's pipes when it exits, whoever had paused them.
      if (isHeld) setFull(true);
      onData(chunk as Buffer | string);
    });
    // Resuming is safe: a reader that is still full pauses the stream again at the next chunk.
    const resume = (): unknown => scope.state === 'pending' && stream.resume();
    for (const [event, listener] of listenersForReadline(stream, resume)) {
      subscribe(scope, stream, event, ([first]) => listener(first));
    }
    stream.resume();
    return setFull;
  }

  /**
   * When `scope` ends, stops the stream again if it was flowing only because of our readers. If it
   * were left flowing, it would drop its data and keep the script alive.
   */
  restoreAtEnd(scope: Scope): void {
    const stream = this.#stream;
    const before = borrowed.get(stream) ?? { flow: stream.readableFlowing, readers: 0 };
    borrowed.set(stream, before);
    before.readers++;
    scope.defer(() => {
      before.readers--;
      if (before.readers > 0) return;
      borrowed.delete(stream);
      this.#restore(before.flow);
    });
  }

  #restore(wasFlowing: boolean | null): void {
    const stream = this.#stream;
    if (wasFlowing === true || stream.listenerCount('data') > 0) return;
    if (wasFlowing === false) {
      stream.pause();
      return;
    }
    // Reset the state to `null` instead of calling `pause()`, after which a new `data` listener
    // would not start the stream. The `pause` event is still needed to make stdin stop reading.
    Reflect.set(stream, 'readableFlowing', null);
    if (stream.readableFlowing === null) stream.emit('pause');
    else stream.pause();
  }

  /**
   * Resumes a paused stream if only observers (taps) are left on it. `unpipe` and readline's
   * `close` pause the stream when they detach, and nothing else would resume it.
   */
  readonly #onPause = (): void => {
    void Promise.resolve().then(() => this.#resumeIfOnlyTapped());
  };

  get #isOnlyTapped(): boolean {
    return this.#stream.listeners('data').every((listener) => taps.has(listener));
  }

  #resumeIfOnlyTapped(): void {
    if (this.#isOnlyTapped && !isLentToChild(this.#stream)) this.#stream.resume();
  }
}
