import { StringDecoder } from 'node:string_decoder';
import { tryOr, describeValue } from '../../core/values/foreign-values.js';

/** Decodes a stream's chunks as UTF-8 and splits them into lines. A line may span chunks. */
export class LineSplitter {
  /** The line that has no ending yet. */
  unfinished = '';
  readonly #decoder = new StringDecoder();
  readonly #returnEndsLine: boolean;
  #afterReturn = false;

  /** Lines end at `\n` and `\r\n` and, with `returnEndsLine`, also at `\r`. */
  constructor(returnEndsLine: boolean) {
    this.#returnEndsLine = returnEndsLine;
  }

  /**
   * Converts a chunk to text. A character that is split between two chunks is returned with the
   * second.
   */
  decode(chunk: unknown): string {
    if (ArrayBuffer.isView(chunk)) return this.#decoder.write(chunk as Buffer);
    return tryOr(() => String(chunk), undefined) ?? describeValue(chunk);
  }

  /** Takes the next piece of text, and returns the lines that it completes, each ending in `\n`. */
  split(next: string): string {
    const text = this.#returnEndsLine ? this.#endAtReturns(next) : next;
    const cut = text.lastIndexOf('\n') + 1;
    // Search only the new text for newlines, so that a very long line is not searched again and
    // again.
    const lines = cut > 0 ? this.unfinished + text.slice(0, cut) : '';
    this.unfinished = cut > 0 ? text.slice(cut) : this.unfinished + text;
    return lines.includes('\r') ? lines.replaceAll('\r\n', '\n') : lines;
  }

  /** Returns the unterminated last line with a `\n` added, or `''` if there is no such line. */
  end(): string {
    const rest = this.unfinished + this.#decoder.end();
    this.unfinished = '';
    return rest && `${rest}\n`;
  }

  /**
   * Converts `\r` and `\r\n` to `\n`. A `\r\n` can be split across two chunks, and still counts as
   * one line ending.
   */
  #endAtReturns(next: string): string {
    if (next === '') return next;
    const text = this.#afterReturn && next.startsWith('\n') ? next.slice(1) : next;
    this.#afterReturn = next.endsWith('\r');
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}
