import type { Readable } from 'node:stream';
import type { Block, SharedLineReader } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { Capture, lastChunks, nextOrder } from '../capture/capture.js';
import { lastEscape, stripEscapes } from '../capture/escapes.js';
import { StreamFlow } from '../pipes/stream-flow.js';
import { LineSplitter } from './line-splitter.js';

/** The most characters that a reader keeps. Beyond this, the oldest lines are dropped. */
const CAPACITY = 1024 * 1024;
/**
 * The most characters of one line to search at once. A longer line is searched in pieces that
 * overlap, so that a match at the boundary of two pieces is still found.
 */
const LONGEST_LINE = CAPACITY / 2;
const OVERLAP = 1024;
/**
 * Lines that arrive together are stored as one block. Each block counts towards `CAPACITY` as its
 * length plus this many characters. So `CAPACITY` also limits the number of tiny blocks.
 */
const BLOCK_COST = 64;
/** How many recent characters to keep for error messages. */
const RECENT = 16 * 1024;
const BYTE_ORDER_MARK = /^\ufeff/;

const readers = shared('lineReaders', () => new WeakMap());

/**
 * Reads the lines of a stream for `waitForOutput`. All calls on a stream share one reader, which
 * remembers where the last match ended.
 */
export class LineReader implements SharedLineReader {
  readonly blocks: Block[] = [];
  readonly listeners = new Set<(block: Block | undefined, unfinished: string) => void>();
  recent = '';
  ended = false;
  readonly #splitter = new LineSplitter(true);
  #held = 0;

  /** Returns the stream's reader, and attaches a new one if the stream has none. */
  static of(stream: Readable): SharedLineReader {
    const reader = readers.get(stream) ?? new LineReader(stream);
    readers.set(stream, reader);
    return reader;
  }

  private constructor(stream: Readable) {
    const earlier = lastChunks(Capture.of(stream)?.chunks ?? [], CAPACITY, BLOCK_COST);
    for (const { bytes, order } of earlier) this.#read(bytes, order);
    if (!stream.readable) this.#end();
    else {
      StreamFlow.of(stream).tap((chunk) => this.#read(chunk, nextOrder()));
      stream.once('end', () => this.#end()).once('close', () => this.#end());
    }
  }

  get unfinished(): string {
    return this.#splitter.unfinished;
  }

  consume(block: Block, offset: number): void {
    while (this.blocks[0] !== undefined && this.blocks[0].order < block.order) this.#dropBlock();
    block.used = Math.max(block.used, offset);
  }

  consumeAll(): void {
    while (this.blocks.length > 0) this.#dropBlock();
    this.#splitter.unfinished = lastEscape(this.unfinished);
  }

  #read(chunk: unknown, order: number): void {
    const splitter = this.#splitter;
    let text = splitter.decode(chunk);
    if (text === '') return;
    const isFirst = this.recent === '';
    this.recent = text.length < RECENT ? this.recent + text : text;
    if (this.recent.length > 2 * RECENT) this.recent = this.recent.slice(-RECENT);
    if (isFirst) text = text.replace(BYTE_ORDER_MARK, '');
    let lines = splitter.split(text);
    if (splitter.unfinished.length > LONGEST_LINE) {
      lines += `${splitter.unfinished}\n`;
      splitter.unfinished = splitter.unfinished.slice(-OVERLAP);
    }
    this.#publish(lines, order);
  }

  #end(): void {
    if (this.ended) return;
    this.ended = true;
    this.#publish(this.#splitter.end(), nextOrder());
  }

  #publish(lines: string, order: number): void {
    const block = lines === '' ? undefined : this.#addBlock(lines, order);
    // Save the unfinished line first, because a listener may consume it before the other listeners
    // see it.
    const { unfinished } = this;
    for (const listener of this.listeners) listener(block, unfinished);
    while (this.#held + this.unfinished.length > CAPACITY) this.#dropBlock();
  }

  #addBlock(lines: string, order: number): Block {
    const block = { text: stripEscapes(lines), order, used: 0 };
    this.blocks.push(block);
    this.#held += block.text.length + BLOCK_COST;
    return block;
  }

  #dropBlock(): void {
    this.#held -= (this.blocks.shift() as Block).text.length + BLOCK_COST;
  }
}
