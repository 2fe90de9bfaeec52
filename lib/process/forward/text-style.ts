// Coloured output has several escape sequences per line, so for speed this file scans the bytes in
// place instead of using a RegExp.
const ESCAPE = 0x1b;
const BRACKET = 0x5b;
const M = 0x6d;
/**
 * The ASCII codes of "0", ":" and ";". The two separators come directly after the digits, so one
 * range check can match digits and separators together.
 */
const ZERO = 0x30;
const COLON = 0x3a;
const SEMICOLON = 0x3b;

/**
 * The text attributes, such as bold or a colour. Each row has the code that turns the attribute
 * off, followed by the codes that turn it on.
 */
const ATTRIBUTES: [off: number, ...on: number[]][] = [
  [22, 1, 2],
  [23, 3],
  [24, 4, 21],
  [25, 5, 6],
  [27, 7],
  [28, 8],
  [29, 9],
  [39, 30, 31, 32, 33, 34, 35, 36, 37, 38, 90, 91, 92, 93, 94, 95, 96, 97],
  [49, 40, 41, 42, 43, 44, 45, 46, 47, 48, 100, 101, 102, 103, 104, 105, 106, 107],
  [55, 53],
  [59, 58],
];
const HIGHEST_CODE = 107;

/**
 * Builds two look-up tables for the numbers in a colour code. `sets[n]` is the index of the
 * attribute that `n` turns on. `clears[n]` is a bit mask of the attributes that `n` turns off.
 */
function listEffects(): { sets: Int8Array; clears: Int16Array } {
  const sets = new Int8Array(HIGHEST_CODE + 1).fill(-1);
  const clears = new Int16Array(HIGHEST_CODE + 1);
  for (const [index, [off, ...on]] of ATTRIBUTES.entries()) {
    for (const code of on) sets[code] = index;
    clears[off] = 1 << index;
  }
  clears[0] = ~0;
  return { sets, clears };
}

const EFFECTS = /* @__PURE__ */ listEffects();

/**
 * Skips the bytes from `start` onwards whose values lie between `ZERO` and `last`. Returns the
 * index of the first byte outside that range.
 */
function skip(bytes: Buffer, start: number, last: number): number {
  let at = start;
  while (at < bytes.length && (bytes[at] as number) >= ZERO && (bytes[at] as number) <= last) at++;
  return at;
}

/**
 * Returns the index just past a 256-colour or RGB colour, such as `38;5;n` or `38;2;r;g;b`. `start`
 * is the index after the first number.
 */
function endOfColour(bytes: Buffer, start: number): number {
  let end = start;
  let further = bytes[start + 1] === ZERO + 2 ? 4 : 2;
  while (further-- > 0 && bytes[end] === SEMICOLON) end = skip(bytes, end + 1, COLON);
  return end;
}

/** The colours and other attributes that one stream has turned on. */
export class TextStyle {
  /** A bit for each attribute that is on. */
  #active = 0;
  /**
   * A bit mask of the attributes that the current line has set. `#starts` and `#ends` say where in
   * the line each was set.
   */
  #changed = 0;
  readonly #starts = new Uint32Array(ATTRIBUTES.length);
  readonly #ends = new Uint32Array(ATTRIBUTES.length);
  /** The escape codes that turned on each active attribute. */
  readonly #written: string[] = ATTRIBUTES.map(() => '');

  /** The escape sequence that turns on all the active attributes. */
  #opening = '';

  /**
   * Splits text into lines that can be printed independently. Each line begins with the colours
   * that earlier lines turned on, and ends by turning them off.
   */
  isolateLines(text: string): string[] {
    const lines = text.split('\n');
    if (this.#active === 0 && !text.includes('\x1b')) return lines;
    const bytes = Buffer.from(text, 'latin1');
    let start = 0;
    return lines.map((line) => {
      const opening = this.#opening;
      this.#readLine(bytes, start, start + line.length);
      start += line.length + 1;
      return opening + line + (this.#active === 0 ? '' : '\x1b[0m');
    });
  }

  #readLine(bytes: Buffer, start: number, end: number): void {
    const before = this.#active;
    this.#changed = 0;
    for (let at = start; at < end; at++) {
      if (bytes[at] !== ESCAPE || bytes[at + 1] !== BRACKET) continue;
      const last = skip(bytes, at + 2, SEMICOLON);
      if (bytes[last] === M) this.#apply(bytes, at + 2, last);
      at = last - 1;
    }
    if (this.#active !== before || this.#active & this.#changed) this.#writeOpening(bytes);
  }

  /**
   * Updates the active text styles from the numbers in one escape sequence, such as the `1;31` in
   * `ESC[1;31m`. A missing number counts as 0, which turns all styles off.
   */
  #apply(bytes: Buffer, first: number, last: number): void {
    for (let at = first; at <= last; at++) {
      const start = at;
      let code = 0;
      while ((bytes[at] as number) < COLON) code = code * 10 + (bytes[at++] as number) - ZERO;
      if (bytes[at] === COLON) at = skip(bytes, at, COLON);
      else if (code === 38 || code === 48 || code === 58) at = endOfColour(bytes, at);
      if (code > HIGHEST_CODE) continue;
      this.#active &= ~(EFFECTS.clears[code] as number);
      const index = EFFECTS.sets[code] as number;
      if (index < 0) continue;
      this.#active |= 1 << index;
      this.#changed |= 1 << index;
      this.#starts[index] = start;
      this.#ends[index] = at;
    }
  }

  #writeOpening(bytes: Buffer): void {
    const parts: string[] = [];
    for (const index of this.#written.keys()) {
      if (!(this.#active & (1 << index))) continue;
      if (this.#changed & (1 << index)) {
        this.#written[index] = bytes.toString('latin1', this.#starts[index], this.#ends[index]);
      }
      parts.push(this.#written[index] as string);
    }
    this.#opening = parts.length === 0 ? '' : `\x1b[${parts.join(';')}m`;
  }
}
