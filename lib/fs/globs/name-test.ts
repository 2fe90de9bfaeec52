// Matches one glob segment against a name, without the exponential backtracking that a single
// RegExp could have. The segment is split into pieces that have at most one `*`. For each piece we
// find every position in the name where it can end, and try the next piece from there.
import { encode, type Group, readTokens, STAR, type Token } from './name-syntax.js';

/** Tests one name. */
export type NameTest = (name: string) => boolean;

type Piece = NameTest | { mark: Group['mark']; choices: Piece[][] };

function compileStretch(stretch: string): NameTest {
  let regExp: RegExp | undefined;
  return (text) => {
    regExp ??= new RegExp(`^${stretch}$`, 'su');
    return regExp.test(text);
  };
}

function compile(tokens: Token[]): Piece[] {
  const pieces: (string | Piece)[] = [];
  for (const token of tokens) {
    const last = pieces.at(-1);
    if ('mark' in token) {
      pieces.push({ mark: token.mark, choices: token.choices.map(compile) });
      continue;
    }
    const text = 'letter' in token ? encode(token.letter) : token.wildcard;
    if (typeof last !== 'string') pieces.push(text);
    else if (text !== STAR || !last.includes(STAR)) pieces[pieces.length - 1] = last + text;
    else if (!last.endsWith(STAR)) pieces.push(text);
  }
  return pieces.map((piece) => (typeof piece === 'string' ? compileStretch(piece) : piece));
}

/** The state for matching one name against one glob segment. */
class Attempt {
  readonly #name: string;
  /** The offset of each character in the name, followed by the name's length. */
  readonly #places = [0];
  readonly #known = new Map<Piece[][], Set<number>[]>();

  constructor(name: string) {
    this.#name = name;
    for (const letter of name) this.#places.push(Number(this.#places.at(-1)) + letter.length);
  }

  /** Returns the offsets at which a match of `pieces` can end if it begins at `start`. */
  endsOf(pieces: Piece[], start: number): number[] {
    return pieces.reduce((starts, piece) => this.#step(piece, starts), [start]);
  }

  #step(piece: Piece, starts: number[]): number[] {
    const ends: number[] = [];
    const repeats = typeof piece !== 'function' && (piece.mark === '*' || piece.mark === '+');
    for (const end of this.#places) {
      const fits = (start: number): boolean => start <= end && this.#fits(piece, start, end);
      if (starts.some(fits) || (repeats && ends.some(fits))) ends.push(end);
    }
    return ends;
  }

  #fits(piece: Piece, start: number, end: number): boolean {
    if (typeof piece === 'function') return piece(this.#name.slice(start, end));
    const { mark, choices } = piece;
    if (start === end && (mark === '?' || mark === '*')) return true;
    const known = this.#known.get(choices) ?? [];
    this.#known.set(choices, known);
    known[start] ??= new Set(choices.flatMap((choice) => this.endsOf(choice, start)));
    return known[start].has(end) !== (mark === '!');
  }
}

function compileReading(part: string): NameTest {
  const pieces = compile(readTokens(part));
  const [only] = pieces;
  if (pieces.length === 1 && typeof only === 'function') return only;
  return (name) => new Attempt(name).endsOf(pieces, 0).includes(name.length);
}

/**
 * Compiles one part of a glob. File names such as `(shop)` and `[id]` are common, so parentheses
 * and brackets are also tried as literal characters.
 */
export function compileName(part: string): NameTest {
  const escape = (marks: string): string =>
    part.replace(/\\.|[()[\]]/gs, (mark) => (marks.includes(mark) ? `\\${mark}` : mark));
  const tests = [...new Set([part, escape('()'), escape('()[]')])].map(compileReading);
  if (tests.length === 1 && !/[\\[(]/.test(part)) return tests[0] as NameTest;
  return (name) => name === part || tests.some((test) => test(name));
}
