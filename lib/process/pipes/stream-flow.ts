import type { Readable } from 'node:stream';
import { shared } from '../../core/host/shared.js';
import type { Scope } from '../../core/scope.js';
import { Backpressure } from '../../events/buffering/backpressure.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { isLentToChild } from './output-pipes.js';

type OnData = (chunk: Buffer | string) => void;

const flows = new WeakMap<Readable, StreamFlow>();
/** The `data` listeners that only observe, of every installed copy. */
const taps = shared('taps', () => new WeakSet());
const borrowed = shared('flows', () => new WeakMap());

/**
 * Calls back when a readline has been closed: it pauses its input for good, and then removes its reader
 * and its `error` listener. `unpipe` removes only a reader, and another `pipe` may follow.
 */
function whenAbandoned(scope: Scope, stream: Readable, onAbandoned: () => void): void {
  const countReaders = (): number =>
    stream.listenerCount('data') + stream.listenerCount('keypress');
  subscribe(scope, stream, 'pause', () => {
    const readers = countReaders();
    const handlers = stream.listenerCount('error');
    void Promise.resolve().then(() => {
      const hasLeft = countReaders() < readers && stream.listenerCount('error') < handlers;
      if (hasLeft && scope.state === 'pending') onAbandoned();
    });
  });
}

/**
 * Keeps a stream flowing while it has a tap or a reader, at the pace of the slowest reader. Someone
 * else's reader may pause it for as long as that is attached.
 */
export class StreamFlow {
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
    taps.add(onData);
    stream.on('data', onData);
    if (!this.#isTapped) stream.on('pause', this.#onPause);
    this.#isTapped = true;
    stream.once('close', () => stream.off('data', onData).off('pause', this.#onPause));
    if (stream.isPaused()) this.#resumeIfOnlyTapped();
  }

  /** Reads the data until `scope` ends. Returns a function that says whether the reader is full. */
  read(scope: Scope, onData: OnData): (isFull: boolean) => void {
    const stream = this.#stream;
    const backpressure = Backpressure.of(stream, 1) as Backpressure;
    let isHeld = false;
    const setFull = (isFull: boolean): void => {
      isHeld = isFull && scope.state === 'pending';
      backpressure.update(Number(isHeld));
    };
    const listener: OnData = (chunk) => {
      // Node resumes a child's pipes when it exits, whoever had paused them.
      if (isHeld) setFull(true);
      onData(chunk);
    };
    stream.on('data', listener).resume();
    // A reader that is full pauses it again at the next chunk.
    whenAbandoned(scope, stream, () => stream.resume());
    scope.defer(() => {
      stream.off('data', listener);
      setFull(false);
    });
    return setFull;
  }

  /**
   * When `scope` ends, stops the stream again if only our readers had made it flow. Left flowing, it
   * would drop its data, and keep the script alive.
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
    // After `pause()`, a later `data` listener would not start it. The event makes stdin stop reading.
    Reflect.set(stream, 'readableFlowing', null);
    stream.emit('pause');
  }

  /** `unpipe` and readline's `close` pause the stream as they leave, and nothing would resume it. */
  readonly #onPause = (): void => {
    void Promise.resolve().then(() => this.#resumeIfOnlyTapped());
  };

  #resumeIfOnlyTapped(): void {
    const stream = this.#stream;
    const isOnlyTapped = stream.listeners('data').every((listener) => taps.has(listener));
    if (isOnlyTapped && !isLentToChild(stream)) stream.resume();
  }
}
