import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { util } from '../../core/builtins.js';
import { shared } from '../../core/shared.js';
import { Capture } from './capture.js';
import { EXCERPT_SIZE } from './excerpt.js';
import { tap } from './tap.js';

/** The most text that a reader holds. The oldest lines go first. */
const CAPACITY = 1024 * 1024;
/** A line longer than this is cut in pieces, which overlap so that a short match is in one of them. */
const LONGEST_LINE = CAPACITY / 2;
const OVERLAP = 1024;
/** What a block costs beside its text, so that many tiny ones are bounded too. */
const BLOCK_COST = 64;
const BYTE_ORDER_MARK = /^\ufeff/;
// oxlint-disable-next-line no-control-regex
const UNFINISHED_ESCAPE = /\x1b(\[[\d;?]*)?$/;

/** Whole lines that arrived together, without colours, each ending in `\n`. */
export interface Block {
  readonly text: string;
  /** Rises in the order of arrival, across all streams. */
  readonly order: number;
  /** How much of the text earlier matches have used up. */
  used: number;
}

/** Most output has no colours, and looking for their first character is far quicker than the RegExp. */
function stripColours(text: string): string {
  const mayHaveAny = text.includes('\x1b') || text.includes('\x9b');
  return mayHaveAny ? util.stripVTControlCharacters(text) : text;
}

/** An unfinished line without colours, even one whose last colour code is half there. */
export function cleanUnfinished(line: string): string {
  return stripColours(line.replace(UNFINISHED_ESCAPE, ''));
}

const blockCount = shared('blocks', () => ({ value: 0 }));
const readers = shared('lineReaders', () => new WeakMap<Readable, LineReader>());

/** The one reader of a stream's lines, which remembers how far matches have got. */
export class LineReader {
  /** The lines after the last match. */
  readonly blocks: Block[] = [];
  /** Called on each change, with any new lines and the unfinished one. */
  readonly listeners = new Set<(block: Block | undefined, unfinished: string) => void>();
  /** The end of the output, for messages. */
  recent = '';
  ended = false;
  readonly #decoder = new StringDecoder();
  #held = 0;
  #unfinished = '';
  #afterReturn = false;

  /** The reader of a stream, attached now if there is none. */
  static of(stream: Readable): LineReader {
    const reader = readers.get(stream) ?? new LineReader(stream);
    readers.set(stream, reader);
    return reader;
  }

  private constructor(stream: Readable) {
    const earlier = Capture.of(stream)?.tail(CAPACITY - BLOCK_COST);
    if (earlier) this.#read(earlier);
    if (!stream.readable) this.#end();
    else {
      tap(stream, (chunk) => this.#read(chunk));
      stream.once('end', () => this.#end()).once('close', () => this.#end());
    }
  }

  /** The line that has no ending yet. */
  get unfinished(): string {
    return this.#unfinished;
  }

  /** Uses up everything before `offset` in `block`. */
  consume(block: Block, offset: number): void {
    while (this.blocks[0] !== undefined && this.blocks[0].order < block.order) this.#dropBlock();
    block.used = Math.max(block.used, offset);
  }

  /** Uses up everything so far. */
  consumeAll(): void {
    while (this.blocks.length > 0) this.#dropBlock();
    this.#unfinished = UNFINISHED_ESCAPE.exec(this.#unfinished)?.[0] ?? '';
  }

  #read(chunk: unknown): void {
    let text = ArrayBuffer.isView(chunk) ? this.#decoder.write(chunk as Buffer) : String(chunk);
    if (this.recent === '') text = text.replace(BYTE_ORDER_MARK, '');
    if (text === '') return;
    this.recent = (this.recent + text).slice(-EXCERPT_SIZE);
    // A `\r` ends its line at once, so the `\n` of a pair that is split across chunks ends none.
    if (this.#afterReturn && text.startsWith('\n')) text = text.slice(1);
    this.#afterReturn = text.endsWith('\r');
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');

    const cut = text.lastIndexOf('\n') + 1;
    let lines = cut > 0 ? this.#unfinished + text.slice(0, cut) : '';
    this.#unfinished = cut > 0 ? text.slice(cut) : this.#unfinished + text;
    if (this.#unfinished.length > LONGEST_LINE) {
      lines += `${this.#unfinished}\n`;
      this.#unfinished = this.#unfinished.slice(-OVERLAP);
    }
    this.#publish(lines);
  }

  #end(): void {
    if (this.ended) return;
    const rest = this.#unfinished + this.#decoder.end();
    this.ended = true;
    this.#unfinished = '';
    this.#publish(rest && `${rest}\n`);
  }

  #publish(lines: string): void {
    const block = lines === '' ? undefined : this.#addBlock(lines);
    // Taken now, so that every listener sees it even if the first one uses it up.
    const unfinished = this.#unfinished;
    for (const listener of this.listeners) listener(block, unfinished);
    while (this.#held + this.#unfinished.length > CAPACITY) this.#dropBlock();
  }

  #addBlock(lines: string): Block {
    const block = { text: stripColours(lines), order: ++blockCount.value, used: 0 };
    this.blocks.push(block);
    this.#held += block.text.length + BLOCK_COST;
    return block;
  }

  #dropBlock(): void {
    this.#held -= (this.blocks.shift() as Block).text.length + BLOCK_COST;
  }
}
