import { TextStyle } from './text-style.js';

/** A line that has grown to this many bytes is shown as it is, and goes on in the next. */
const LONGEST_LINE = 1024 * 1024;
/** The bytes of a UTF-8 character that may be incomplete. */
const LAST_CHARACTER = /[\xc0-\xff][\x80-\xbf]{0,3}$/;

/**
 * Puts a text before each line of some bytes, and returns only whole lines. It works in Latin-1, where a
 * character is a byte, so that output in any encoding passes unchanged.
 */
export class LinePrefixer {
  readonly #prefix: string;
  readonly #style = new TextStyle();
  #unfinished = '';

  constructor(prefix: string) {
    this.#prefix = Buffer.from(prefix).toString('latin1');
  }

  /** The lines that a chunk completes. */
  convert(bytes: Buffer): Buffer | undefined {
    const text = bytes.toString('latin1');
    const end = text.lastIndexOf('\n');
    if (end >= 0) return this.#release(this.#unfinished + text.slice(0, end), text.slice(end + 1));
    const line = (this.#unfinished += text);
    if (line.length < LONGEST_LINE) return undefined;
    const rest = LAST_CHARACTER.exec(line.slice(-4))?.[0] ?? line.slice(-1);
    return this.#release(line.slice(0, -rest.length), rest);
  }

  /** The last line, if it had no ending, now with one. */
  end(): Buffer | undefined {
    return this.#unfinished === '' ? undefined : this.#release(this.#unfinished, '');
  }

  #release(lines: string, rest: string): Buffer {
    const prefix = this.#prefix;
    this.#unfinished = rest;
    // A colour that is left on would reach the prefix, and the lines of other runs.
    const shown = this.#style.isolateLines(lines);
    return Buffer.from(`${prefix}${shown.join(`\n${prefix}`)}\n`, 'latin1');
  }
}
