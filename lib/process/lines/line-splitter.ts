import { StringDecoder } from 'node:string_decoder';
import { tryOr, describeValue } from '../../core/values/foreign-values.js';

/** Decodes the chunks of one stream as UTF-8 and finds its lines, wherever the chunks were cut. */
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

  /** The text of the next chunk. */
  decode(chunk: unknown): string {
    if (ArrayBuffer.isView(chunk)) return this.#decoder.write(chunk as Buffer);
    return tryOr(() => String(chunk), undefined) ?? describeValue(chunk);
  }

  /** The lines that the next text completes, each ending in `\n`. */
  split(next: string): string {
    const text = this.#returnEndsLine ? this.#endAtReturns(next) : next;
    const cut = text.lastIndexOf('\n') + 1;
    // Only appended to, and never searched, so that a long line takes linear time.
    const lines = cut > 0 ? this.unfinished + text.slice(0, cut) : '';
    this.unfinished = cut > 0 ? text.slice(cut) : this.unfinished + text;
    return lines.includes('\r') ? lines.replaceAll('\r\n', '\n') : lines;
  }

  /** The last line, if it had no ending, now with one. */
  end(): string {
    const rest = this.unfinished + this.#decoder.end();
    this.unfinished = '';
    return rest && `${rest}\n`;
  }

  /** A `\r` ends its line at once, so the `\n` of a pair that is split across chunks ends none. */
  #endAtReturns(next: string): string {
    if (next === '') return next;
    const text = this.#afterReturn && next.startsWith('\n') ? next.slice(1) : next;
    this.#afterReturn = next.endsWith('\r');
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}
