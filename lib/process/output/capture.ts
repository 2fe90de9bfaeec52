import type { Readable } from 'node:stream';
import { shared } from '../../core/shared.js';
import { tap } from './tap.js';

/** What is kept without buffering: enough for an error message, and for a late `waitForOutput`. */
const TAIL = 64 * 1024;

const captures = shared('captures', () => new WeakMap<Readable, Capture>());

/** What a command wrote to one stream: all of it up to a limit, or only its end. */
export class Capture {
  readonly #limit: number | undefined;
  #chunks: Buffer[] = [];
  #size = 0;

  /** The capture that is attached to a stream. */
  static of(stream: Readable): Capture | undefined {
    return captures.get(stream);
  }

  /** Without a `limit` it keeps only the end. */
  constructor(limit: number | undefined) {
    this.#limit = limit;
  }

  /** Reads `stream`, and calls `onOverflow` for what goes past the limit. */
  attach(stream: Readable, onOverflow: () => void): void {
    captures.set(stream, this);
    tap(stream, (data) => {
      const chunk = Buffer.isBuffer(data)
        ? data
        : Buffer.from(data, stream.readableEncoding ?? 'utf8');
      const room = (this.#limit ?? Infinity) - this.#size;
      if (room > 0) this.#add(chunk.subarray(0, room));
      if (chunk.length > room) onOverflow();
    });
  }

  /** The whole output; empty if only the end is kept. */
  contents(encoding: 'utf8' | 'buffer'): string | Buffer {
    const bytes = Buffer.concat(this.#limit === undefined ? [] : this.#chunks);
    return encoding === 'buffer' ? bytes : bytes.toString();
  }

  /** The last `size` bytes, or as many as are kept. */
  tail(size: number): Buffer {
    let needed = size;
    const first = this.#chunks.findLastIndex(({ length }) => (needed -= length) <= 0);
    return Buffer.concat(this.#chunks.slice(Math.max(first, 0))).subarray(-size);
  }

  #add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#limit !== undefined || this.#size <= 4 * TAIL) return;
    this.#chunks = [this.tail(TAIL)];
    this.#size = TAIL;
  }
}
