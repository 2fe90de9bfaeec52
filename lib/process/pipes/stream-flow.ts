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

/** Whether a stream has had a reader other than a tap. It is apart from the stream, so that an error can keep it. */
export interface Audience {
  hasReader: boolean;
}

/**
 * The listeners that call back when a readline on a stream has been closed. It pauses its input for good,
 * unless it had already, and then removes its reader, its `error` listener and its `end` listener. `unpipe`
 * removes no `error` listener, and another `pipe` may follow.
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
 * Keeps a stream flowing while it has a tap or a reader, at the pace of the slowest reader. Someone
 * else's reader may pause it for as long as that is attached.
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

  /** Reads the data until `scope` ends. Returns a function that says whether the reader is full. */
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
    // A reader that is full pauses it again at the next chunk.
    const resume = (): unknown => scope.state === 'pending' && stream.resume();
    for (const [event, listener] of listenersForReadline(stream, resume)) {
      subscribe(scope, stream, event, ([first]) => listener(first));
    }
    stream.resume();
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
    if (stream.readableFlowing === null) stream.emit('pause');
    else stream.pause();
  }

  /** `unpipe` and readline's `close` pause the stream as they leave, and nothing would resume it. */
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
