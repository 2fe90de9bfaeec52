// This file expands braces as bash does, before any other glob syntax is parsed.

/** The most patterns that the braces of one glob may expand to. */
export const MOST_WORDS = 10_000;
/** The most characters that all the expanded patterns may have together. */
export const MOST_CHARACTERS = 4_000_000;

const NUMBERS = /^\{([-+]?\d+)\.\.([-+]?\d+)(?:\.\.([-+]?\d+))?\}/;
const LETTERS = /^\{([a-z])\.\.([a-z])(?:\.\.([-+]?\d+))?\}/i;

/**
 * A brace expression such as `{a,b}` or `{1..3}`. `start` is the index of its `{`, and `end` is the
 * index just past its `}`.
 */
interface Choice {
  start: number;
  end: number;
  words: Iterable<string>;
}

function* count(from: number, to: number, step = '1'): Generator<number> {
  const stride = (Math.abs(Number(step)) || 1) * (from <= to ? 1 : -1);
  for (let each = from; (to - each) * stride >= 0; each += stride) yield each;
}

function* numbers(from: string, to: string, step: string | undefined): Generator<string> {
  const isPadded = /^-?0\d/.test(from) || /^-?0\d/.test(to);
  const width = isPadded ? Math.max(from.length, to.length) : 0;
  for (const each of count(Number(from), Number(to), step)) {
    yield each < 0
      ? `-${String(-each).padStart(width - 1, '0')}`
      : String(each).padStart(width, '0');
  }
}

function* letters(from: string, to: string, step: string | undefined): Generator<string> {
  for (const code of count(from.charCodeAt(0), to.charCodeAt(0), step)) {
    // A range such as `{Z..a}` includes punctuation, which must be escaped.
    yield String.fromCharCode(code).replace(/\W/, '\\$&');
  }
}

function sequenceAt(text: string, start: number): Choice | undefined {
  const rest = text.slice(start);
  const expand = NUMBERS.test(rest) ? numbers : letters;
  const [whole, from = '', to = '', step] = NUMBERS.exec(rest) ?? LETTERS.exec(rest) ?? [];
  if (whole === undefined) return undefined;
  return { start, end: start + whole.length, words: expand(from, to, step) };
}

function listAt(text: string, start: number): Choice | undefined {
  const words: string[] = [];
  for (let at = start + 1, from = at, depth = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === '\\') at++;
    else if (mark === '{') depth++;
    else if (mark === '}' && depth > 0) depth--;
    else if (depth === 0 && (mark === ',' || (mark === '}' && words.length > 0))) {
      words.push(text.slice(from, at));
      from = at + 1;
      if (mark === '}') return { start, end: from, words };
    }
  }
  return undefined;
}

/** Finds the first brace expression in a text, such as `{a,b}` or `{1..3}`. */
export function findChoice(text: string): Choice | undefined {
  for (const { 0: mark, index } of text.matchAll(/\\.|\{/gs)) {
    const choice = mark === '{' ? (sequenceAt(text, index) ?? listAt(text, index)) : undefined;
    if (choice) return choice;
  }
  return undefined;
}

function* wordsOf(text: string): Generator<string> {
  const choice = findChoice(text);
  if (choice === undefined) {
    yield text;
    return;
  }
  const before = text.slice(0, choice.start);
  const after = text.slice(choice.end);
  for (const word of choice.words) {
    for (const middle of wordsOf(word)) {
      for (const last of wordsOf(after)) yield before + middle + last;
    }
  }
}

/** Expands the braces in a glob. Returns `undefined` if the result would be too large. */
export function expandBraces(text: string): string[] | undefined {
  const words: string[] = [];
  let characters = 0;
  for (const word of wordsOf(text)) {
    words.push(word);
    characters += word.length;
    if (words.length > MOST_WORDS || characters > MOST_CHARACTERS) return undefined;
  }
  return [...new Set(words)];
}
