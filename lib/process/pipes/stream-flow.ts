import type { Readable } from 'node:stream';
import { shared } from '../../core/host/shared.js';
import type { Scope } from '../../core/scope.js';
import { Backpressure } from '../../events/buffering/backpressure.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { isLentToChild } from './output-pipes.js';

type OnData = (chunk: Buffer | string) => void;

const flows = new WeakMap<Readable, StreamFlow>();
/** The `data` listeners that only observe a stream, such as a run's capture. We call them taps. */
const taps = shared('taps', () => new WeakSet());
const borrowed = shared('flows', () => new WeakMap());

/**
 * Records whether anything besides awaitkit's own buffering has read a stream. It is a separate
 * object so that a run's error can refer to it without keeping the whole stream in memory.
 */
export interface Audience {
  hasReader: boolean;
}

/**
 * Returns listeners that call `onClosed` when a readline interface on `stream` is closed.
 *
 * The stream has no event for that, so we watch for readline's closing steps. Readline pauses the
 * stream. It then removes its `data` or `keypress` listener, its `error` listener, and finally its
 * `end` listener. `unpipe` acts similarly, but removes no `error` listener.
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
 * Pauses and resumes one stream on behalf of all of awaitkit's readers, so that the slowest reader
 * sets the pace. This class also resumes a stream that other code has left paused, as readline does
 * when it closes.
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
      // Node resumes a child's pipes when the child exits, so pause again if the reader is still
      // full.
      if (isHeld) setFull(true);
      onData(chunk as Buffer | string);
    });
    // Resume the stream when a readline interface on the stream closes, because readline leaves its
    // input paused. Any of our readers that is too slow will pause the stream again.
    const resume = (): unknown => scope.state === 'pending' && stream.resume();
    for (const [event, listener] of listenersForReadline(stream, resume)) {
      subscribe(scope, stream, event, ([first]) => listener(first));
    }
    stream.resume();
    return setFull;
  }

  /**
   * When `scope` ends, puts the stream back in the state that it had before awaitkit began to read
   * it. A stream that was left flowing would lose data, and would keep the script alive.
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
    // The stream had never been started, so reset `readableFlowing` to `null`. A later `data`
    // listener then starts the stream, but would not start a paused one.
    //
    // Emit `pause` by hand, because stdin stops reading only on that event. If the reset fails,
    // call `pause()` instead.
    Reflect.set(stream, 'readableFlowing', null);
    if (stream.readableFlowing === null) stream.emit('pause');
    else stream.pause();
  }

  /**
   * Resumes a paused stream if it has no readers left except awaitkit's capture. `unpipe` and
   * readline leave a stream paused, which would block the child.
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
