import type { Readable } from 'node:stream';
import { withCode } from '../../core/errors.js';
import type { Chunk } from '../../core/host/protocol.js';
import type { Feed } from '../../core/iteration/feed-iterator.js';
import { Queue } from '../../core/iteration/queue.js';
import { guard, type Scope } from '../../core/scope.js';
import { Capture, interleave, joinChunks } from '../capture/capture.js';
import { StreamFlow } from '../pipes/stream-flow.js';
import { LineSplitter } from './line-splitter.js';

// These sizes are written as plain numbers, because a bundler keeps a product such as `16 * 1024`
// even if nothing uses it.
/** The longest line that is allowed, in characters (16 MiB of ASCII text). */
const LONGEST_LINE = 16_777_216;
/** The streams are paused once this many characters are waiting to be read. */
const HIGH_WATER_MARK = 262_144;

/**
 * Returns the output that a run has captured so far. If the start of the output was dropped, the
 * incomplete first line is left out.
 */
function earlierChunks(stream: Readable, returnEndsLine: boolean): readonly Chunk[] {
  const capture = Capture.of(stream);
  const [first] = capture?.chunks ?? [];
  if (!capture?.isCut || !first) return capture?.chunks ?? [];
  const bytes = joinChunks(capture.chunks);
  const ending = (returnEndsLine ? /\r\n?|\n/ : /\n/).exec(bytes.toString('latin1'));
  const start = ending ? ending.index + ending[0].length : 0;
  return [{ bytes: bytes.subarray(start), order: first.order }];
}

/** Splits some streams into lines, and buffers the lines until the iterator takes them. */
export class LineFeed implements Feed<string> {
  /** Whole lines that arrived together, each ending in `\n`. */
  readonly #blocks = new Queue<string>();
  readonly #lifetime: Scope;
  readonly #wake: () => void;
  readonly #name: string;
  readonly #splitters: LineSplitter[];
  readonly #holds: ((isFull: boolean) => void)[] = [];
  #waiting = 0;
  /**
   * The text that `take` is reading from: one or more whole lines that arrived together. `#offset`
   * is where the next line starts in this text.
   */
  #block = '';
  #offset = 0;

  constructor(
    lifetime: Scope,
    wake: () => void,
    streams: Readable[],
    name: string,
    returnEndsLine: boolean,
  ) {
    this.#lifetime = lifetime;
    this.#wake = wake;
    this.#name = name;
    this.#splitters = streams.map(() => new LineSplitter(returnEndsLine));
    const read = guard(lifetime, (index: number, chunk: unknown) => this.#read(index, chunk));
    for (const [index, stream] of streams.entries()) {
      this.#holds.push(StreamFlow.of(stream).read(lifetime, (chunk) => read(index, chunk)));
    }
    const earlier = streams.map((stream) => earlierChunks(stream, returnEndsLine));
    for (const { index, bytes } of interleave(earlier)) read(index, bytes);
  }

  get ready(): boolean {
    return this.#offset < this.#block.length || this.#blocks.size > 0;
  }

  take(): string {
    if (this.#offset === this.#block.length) {
      this.#block = this.#blocks.shift();
      this.#offset = 0;
      this.#regulate(-this.#block.length);
    }
    const start = this.#offset;
    this.#offset = this.#block.indexOf('\n', start) + 1;
    return this.#block.slice(start, this.#offset - 1);
  }

  clear(): void {
    this.#blocks.clear();
    this.#block = '';
    this.#offset = 0;
  }

  /** Queues the last line of each stream, if that line has no newline. */
  end(): void {
    for (const splitter of this.#splitters) this.#add(splitter.end());
  }

  #read(index: number, chunk: unknown): void {
    const splitter = this.#splitters[index] as LineSplitter;
    this.#add(splitter.split(splitter.decode(chunk)));
    // Allow one more character, for a `\r` whose `\n` has not arrived yet.
    if (splitter.unfinished.length > LONGEST_LINE + 1) throw this.#limitError();
  }

  #add(block: string): void {
    if (block === '' || this.#lifetime.state !== 'pending') return;
    // Count the bytes only if the block could be too long. Each character of a string takes at most
    // three bytes in UTF-8.
    const lines = block.length > LONGEST_LINE / 3 ? block.split('\n') : [];
    const long = lines.findIndex((line) => Buffer.byteLength(line) > LONGEST_LINE);
    if (long >= 0) {
      this.#add(lines.slice(0, long).concat('').join('\n'));
      this.#lifetime.reject(this.#limitError());
      return;
    }
    this.#blocks.push(block);
    this.#regulate(block.length);
    this.#wake();
  }

  #regulate(change: number): void {
    this.#waiting += change;
    for (const hold of this.#holds) hold(this.#waiting >= HIGH_WATER_MARK);
  }

  #limitError(): Error {
    const message = `${this.#name} wrote a line of more than 16 MiB; read its stream in chunks instead`;
    return withCode('ERR_OUTPUT_LIMIT', new Error(message));
  }
}
