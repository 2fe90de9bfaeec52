import type { Readable } from 'node:stream';
import type { Chunk, SharedCapture } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { isLentToChild } from '../pipes/output-pipes.js';
import { type Audience, StreamFlow } from '../pipes/stream-flow.js';

/**
 * How many bytes at the end of the output to keep with `buffer: false`, for error messages and late
 * readers.
 */
const TAIL = 64 * 1024;

const captures = shared('captures', () => new WeakMap());
const reads = shared('reads', () => ({ count: 0 }));

/** Returns the next sequence number for a chunk. The numbers order the chunks of all streams. */
export const nextOrder = (): number => ++reads.count;

/** Converts a chunk to bytes. The chunk is a string if someone has set the stream's encoding. */
export function bytesOf(data: Buffer | string, stream: Readable): Buffer {
  return Buffer.isBuffer(data) ? data : Buffer.from(data, stream.readableEncoding ?? 'utf8');
}

/**
 * Stores what a command writes to one stream. It keeps either all of the output, up to a limit, or
 * only the end.
 */
export class Capture implements SharedCapture {
  isCut = false;
  /** Tracks whether anything else has read the stream. Set by `attach`. */
  audience: Audience | undefined;
  #limit: number | undefined;
  #chunks: Chunk[] = [];
  #size = 0;

  /** Returns the `Capture` of a stream, if it has one. */
  static of(stream: unknown): SharedCapture | undefined {
    return captures.get(stream as Readable);
  }

  /**
   * `limit` is the most bytes of output to keep. If `limit` is `undefined`, the output may be of
   * any size, but only its last part is kept.
   */
  constructor(limit: number | undefined) {
    this.#limit = limit;
  }

  get chunks(): readonly Chunk[] {
    return this.#chunks;
  }

  /** The chunks to put in the run's result. With `buffer: false`, there are none. */
  get kept(): readonly Chunk[] {
    return this.#limit === undefined ? [] : this.#chunks;
  }

  /** Starts to capture `stream`. `onOverflow` is called if the output exceeds the limit. */
  attach(stream: Readable, onOverflow: () => void): void {
    captures.set(stream, this);
    this.audience = StreamFlow.of(stream).audience;
    StreamFlow.of(stream).tap((data) => {
      const bytes = bytesOf(data, stream);
      const room = (this.#limit ?? Infinity) - this.#size;
      if (room > 0) this.#add(bytes.subarray(0, room));
      if (bytes.length > room) onOverflow();
    });
    // If the pipe has been passed to another child process, close our end, so that we do not take
    // that child's data.
    const letGoIfLent = (): void => {
      if (isLentToChild(stream)) stream.destroy();
    };
    stream.on('pause', () => void Promise.resolve().then(letGoIfLent));
  }

  stopKeeping(): void {
    this.#limit = undefined;
  }

  lastChunks(size: number, overhead: number): readonly Chunk[] {
    return lastChunks(this.#chunks, size, overhead);
  }

  tail(size: number): Buffer {
    return joinChunks(lastChunks(this.#chunks, size));
  }

  #add(bytes: Buffer): void {
    const order = nextOrder();
    this.#chunks.push({ bytes, order });
    this.#size += bytes.length;
    if (this.#limit !== undefined || this.#size <= 4 * TAIL) return;
    this.#chunks = [{ bytes: this.tail(TAIL), order }];
    this.#size = TAIL;
    this.isCut = true;
  }
}

/**
 * Returns the chunks that hold the last `size` bytes. Each chunk counts as `overhead` bytes longer
 * than it is, so that many tiny chunks use up `size` sooner and fewer are returned.
 */
export function lastChunks(chunks: readonly Chunk[], size: number, overhead = 0): readonly Chunk[] {
  let room = size;
  for (let index = chunks.length - 1; index >= 0; index--) {
    const { bytes, order } = chunks[index] as Chunk;
    room -= bytes.length + overhead;
    if (room <= 0) return [{ bytes: bytes.subarray(-room), order }, ...chunks.slice(index + 1)];
  }
  return chunks;
}

/** Concatenates the bytes of some chunks. */
export function joinChunks(chunks: readonly Chunk[]): Buffer {
  return Buffer.concat(chunks.map(({ bytes }) => bytes));
}

/** Merges the chunks of several streams in the order in which they were read. */
export function interleave(streams: (readonly Chunk[])[]): (Chunk & { index: number })[] {
  const chunks = streams.flatMap((each, index) => each.map((chunk) => ({ ...chunk, index })));
  return chunks.sort((a, b) => a.order - b.order);
}
