// This file removes colour codes from a command's output when that output is piped into another
// command. The codes are there because awaitkit sets `FORCE_COLOR` for a command that has the
// `prefix` option.
/* oxlint-disable no-control-regex */
import type { Readable } from 'node:stream';

const COLOUR = /\x1b\[[\d;:]*m/g;
const UNFINISHED_COLOUR = /\x1b(\[[\d;:]{0,64})?$/;
/** Matches a control character that occurs in binary data, but not in text. */
const BINARY = /[^\x07-\x0d\x1b\x20-\xff]/;

const coloured = new WeakSet<Readable>();

/**
 * Marks a child's output stream as coloured only because awaitkit set `FORCE_COLOR`.
 * `ColourRemover` removes colours only from marked streams.
 */
export function markColoured(stream: Readable): void {
  coloured.add(stream);
}

/**
 * Removes the colours from a stream that `markColoured` has marked, even if a colour code spans two
 * chunks. Binary data passes through unchanged.
 */
export class ColourRemover {
  #unfinished = '';
  #isBinary = false;

  /**
   * Returns a `ColourRemover` if we forced the stream's command to print colours, as recorded by
   * `markColoured`. Returns `undefined` for any other stream.
   */
  static of(stream: Readable): ColourRemover | undefined {
    return coloured.has(stream) ? new ColourRemover() : undefined;
  }

  convert(bytes: Buffer): Buffer {
    if (this.#isBinary) return bytes;
    // Latin-1 maps each byte to one character, so data in any encoding survives the round trip.
    const text = this.#unfinished + bytes.toString('latin1');
    this.#isBinary = BINARY.test(text);
    this.#unfinished = this.#isBinary ? '' : (UNFINISHED_COLOUR.exec(text)?.[0] ?? '');
    const whole = text.slice(0, text.length - this.#unfinished.length);
    return Buffer.from(this.#isBinary ? whole : whole.replace(COLOUR, ''), 'latin1');
  }

  /**
   * Returns any bytes that are still held back when the stream ends. `convert` holds back bytes
   * that look like the start of an ANSI colour code.
   */
  end(): Buffer {
    return Buffer.from(this.#unfinished, 'latin1');
  }
}
