import { invalidType } from '../../core/arguments/checks.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { util } from '../../core/host/builtins.js';
import type { Block, SharedLineReader } from '../../core/host/protocol.js';
import { stripEscapes } from '../capture/escapes.js';

/** Returns the match of a pattern in one line. */
type Search = (line: string) => RegExpExecArray | null;

/**
 * Validates a pattern, and returns a function that matches it against one line. The `g` and `y`
 * flags are dropped, so that `lastIndex` does not carry over from line to line.
 */
export function readPattern(pattern: unknown): Search {
  // A string is not converted to a RegExp, since V8 limits the size of a RegExp.
  if (typeof pattern === 'string') return (line) => findText(pattern, line);
  if (!util.types.isRegExp(pattern)) throw invalidType('pattern', 'a string or a RegExp', pattern);
  const regExp = new RegExp(pattern, pattern.flags.replace(/[gy]/g, ''));
  return (line) => regExp.exec(line);
}

function findText(text: string, input: string): RegExpExecArray | null {
  const index = input.indexOf(text);
  if (index < 0) return null;
  return Object.assign([text] as [string], {
    index,
    input,
    groups: undefined,
  }) as unknown as RegExpExecArray;
}

/** The search of one `waitForOutput` call. It resolves `source` with the first matching line. */
export class LineSearch {
  readonly #source: CompletionSource<RegExpExecArray>;
  readonly #pattern: Search;
  readonly #readers: SharedLineReader[];

  constructor(
    source: CompletionSource<RegExpExecArray>,
    pattern: Search,
    readers: SharedLineReader[],
  ) {
    this.#source = source;
    this.#pattern = pattern;
    this.#readers = readers;
  }

  /**
   * Searches the lines read so far, and then new lines as they arrive. Calls `onMiss` each time
   * that a search finds no match.
   */
  start(partial: boolean, onMiss: () => void): void {
    for (const reader of this.#readers) {
      const listener = (block: Block | undefined, unfinished: string): void => {
        if (block && this.#tryBlock(reader, block, 0)) return;
        if (!partial || !this.#tryUnfinished(reader, unfinished)) onMiss();
      };
      reader.listeners.add(listener);
      this.#source.defer(() => reader.listeners.delete(listener));
    }
    const backlog = this.#readers.flatMap((reader) =>
      reader.blocks.map((block) => ({ reader, block })),
    );
    backlog.sort((a, b) => a.block.order - b.block.order);
    if (backlog.some(({ reader, block }) => this.#tryBlock(reader, block, block.used))) return;
    if (!partial || !this.tryUnfinishedLines()) onMiss();
  }

  /** Searches each stream's last line that has no newline yet, and returns whether one matched. */
  tryUnfinishedLines(): boolean {
    return this.#readers.some((reader) => this.#tryUnfinished(reader, reader.unfinished));
  }

  /**
   * Tests a line against the pattern, and rejects the wait if that throws. V8 throws on first use
   * of a RegExp that is too large.
   */
  #match(line: string): RegExpExecArray | null {
    try {
      return this.#pattern(line);
    } catch (error) {
      this.#source.reject(error);
      return null;
    }
  }

  #tryBlock(reader: SharedLineReader, block: Block, from: number): boolean {
    const { text } = block;
    for (let start = from, end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) {
      const match = this.#match(text.slice(start, end));
      if (match === null) continue;
      reader.consume(block, end + 1);
      return this.#source.resolve(match);
    }
    return false;
  }

  #tryUnfinished(reader: SharedLineReader, line: string): boolean {
    const match = line === '' ? null : this.#match(stripEscapes(line));
    if (match === null) return false;
    reader.consumeAll();
    return this.#source.resolve(match);
  }
}
