import { TextStyle } from './text-style.js';

/** The most bytes of an unfinished line to hold back. A longer line is printed in parts. */
const LONGEST_LINE = 1024 * 1024;
/**
 * Matches a multi-byte UTF-8 character at the end of a chunk, whose remaining bytes may be in the
 * next chunk.
 */
const LAST_CHARACTER = /[\xc0-\xff][\x80-\xbf]{0,3}$/;

/**
 * Adds a prefix to each line of a byte stream, and returns only whole lines. It works in Latin-1,
 * where each byte is one character, so that output in any encoding passes through unchanged.
 */
export class LinePrefixer {
  readonly #prefix: string;
  readonly #style = new TextStyle();
  #unfinished = '';

  constructor(prefix: string) {
    this.#prefix = Buffer.from(prefix).toString('latin1');
  }

  /** Returns the lines that a chunk completes, prefixed, or `undefined` if it completes none. */
  convert(bytes: Buffer): Buffer | undefined {
    const text = bytes.toString('latin1');
    const end = text.lastIndexOf('\n');
    if (end >= 0) return this.#release(this.#unfinished + text.slice(0, end), text.slice(end + 1));
    const line = (this.#unfinished += text);
    if (line.length < LONGEST_LINE) return undefined;
    const rest = LAST_CHARACTER.exec(line.slice(-4))?.[0] ?? line.slice(-1);
    return this.#release(line.slice(0, -rest.length), rest);
  }

  /** Returns the unterminated last line with its prefix and a newline, if there is such a line. */
  end(): Buffer | undefined {
    return this.#unfinished === '' ? undefined : this.#release(this.#unfinished, '');
  }

  #release(lines: string, rest: string): Buffer {
    const prefix = this.#prefix;
    this.#unfinished = rest;
    // Reset colours at each line's end, or they would leak into the prefix and other runs' lines.
    const shown = this.#style.isolateLines(lines);
    return Buffer.from(`${prefix}${shown.join(`\n${prefix}`)}\n`, 'latin1');
  }
}
