// This file parses one segment of a glob. A segment is the text between two slashes, and matches
// one file or folder name.

/**
 * An extglob group such as `@(a|b)`. `mark` is the character before the `(`. A plain `(a|b)` has an
 * empty `mark`, and matches the same names as `@(a|b)`.
 */
export interface Group {
  mark: '' | '@' | '?' | '*' | '+' | '!';
  choices: Token[][];
}

/** A literal character, a wildcard (stored as RegExp source), or an extglob group. */
export type Token = { letter: string } | { wildcard: string } | Group;

/** The RegExp source for the wildcard `*`. */
export const STAR = '.*';

/** The POSIX character classes, such as `[:alpha:]`, as they are defined in a UTF-8 locale. */
const NAMED_CLASSES: Record<string, string> = {
  alnum: '\\p{Alpha}0-9',
  alpha: '\\p{Alpha}',
  ascii: '\\x00-\\x7f',
  blank: '\\t\\p{Zs}',
  cntrl: '\\p{Cc}',
  digit: '0-9',
  graph: '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}',
  lower: '\\p{Lower}',
  print: '\\P{Cc}',
  punct: '\\p{P}\\p{S}',
  space: '\\s',
  upper: '\\p{Upper}',
  word: '\\p{Alpha}0-9_',
  xdigit: '0-9a-fA-F',
};

/**
 * Matches a character class such as `[!a-z]`. Group 1 is the `!` or `^`, and group 2 has the
 * characters.
 */
const CLASS = /\[([!^]?)((?:\[:\w+:\]|\\.|.)(?:\[:\w+:\]|\\.|[^\]\\])*?)\]/suy;
const MEMBER = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu;

/** Escapes one character as RegExp source that is valid both inside and outside a class. */
export function encode(letter: string): string {
  const code = letter.charCodeAt(0);
  return code > 127 || /\w/.test(letter) ? letter : `\\x${code.toString(16).padStart(2, '0')}`;
}

function readClass(negation: string, inside: string): string {
  const members = [...inside.matchAll(MEMBER)].map(([, name, from = '', to]) => {
    if (name !== undefined) return Object.hasOwn(NAMED_CLASSES, name) ? NAMED_CLASSES[name] : '';
    if (to === undefined) return encode(from);
    const isInOrder = Number(from.codePointAt(0)) <= Number(to.codePointAt(0));
    return isInOrder ? `${encode(from)}-${encode(to)}` : '';
  });
  return `[${negation && '^'}${members.join('')}]`;
}

/** Parses one part of a glob. A `(` or `[` that is never closed is a literal character. */
class Reader {
  readonly #text: string;
  /** The positions of `(` characters that are known to have no matching `)`. */
  readonly #unclosed = new Set<number>();
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Reads tokens up to the end of the text, or up to any of the characters in `marks`. */
  readUntil(marks: string): Token[] {
    const tokens: Token[] = [];
    while (this.#at < this.#text.length && !marks.includes(this.#text.charAt(this.#at))) {
      tokens.push(this.#readGroup() ?? this.#readClass() ?? this.#readSingle());
    }
    return tokens;
  }

  #take(syntax: RegExp): RegExpExecArray | null {
    syntax.lastIndex = this.#at;
    const match = syntax.exec(this.#text);
    if (match) this.#at = syntax.lastIndex;
    return match;
  }

  #readGroup(): Token | undefined {
    const start = this.#at;
    const opening = this.#unclosed.has(start) ? null : this.#take(/([@?*+!]?)\(/y);
    if (opening === null) return undefined;
    const choices = [this.readUntil('|)')];
    while (this.#take(/\|/y)) choices.push(this.readUntil('|)'));
    if (this.#take(/\)/y)) return { mark: opening[1] as Group['mark'], choices };
    this.#at = start;
    this.#unclosed.add(start);
    return undefined;
  }

  #readClass(): Token | undefined {
    const start = this.#at;
    const [whole, negation = '', inside = ''] = this.#take(CLASS) ?? [];
    // Do not accept `[!]` or `[^]`, although the RegExp matches them. As in bash, they are unclosed
    // classes, and so are ordinary text.
    if (whole && (negation || !/^[!^]/.test(inside))) {
      return { wildcard: readClass(negation, inside) };
    }
    this.#at = start;
    return undefined;
  }

  #readSingle(): Token {
    const [whole = '', letter = ''] = this.#take(/\\?(.)/suy) ?? [];
    if (whole === '*') return { wildcard: STAR };
    return whole === '?' ? { wildcard: '.' } : { letter };
  }
}

/** The tokens of one part of a glob. */
export function readTokens(part: string): Token[] {
  return new Reader(part).readUntil('');
}

/** Escapes a file name, so that as a part of a glob it matches only that name. */
export function escapeName(name: string): string {
  return name.replace(/[\\*?[\]()]/g, '\\$&');
}

const ROUTE_GROUP = /^\([^|(){}\\*?[]*\)$/;

/**
 * Whether a glob segment is a route name of a web framework, such as `(shop)` or `[post-id]`. Such
 * a segment is matched literally.
 */
export function isRouteName(part: string): boolean {
  if (ROUTE_GROUP.test(part)) return true;
  const isBracketed = /^\[[^\]!^\\{}*?][^\]\\{}*?]*\]\]?$/.test(part);
  const hasRange = /(?<!\p{L}{2})-|-(?!\p{L}{2})/u.test(part);
  return isBracketed && part.includes('-') && !hasRange;
}

/** Returns the name that a part of a glob matches, or `undefined` if the part has a wildcard. */
export function literalName(part: string): string | undefined {
  if (!/[\\*?[(]/.test(part) || isRouteName(part)) return part;
  const letters = readTokens(part).map((token) => ('letter' in token ? token.letter : undefined));
  return letters.includes(undefined) ? undefined : letters.join('');
}
