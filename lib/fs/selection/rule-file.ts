import type { Stats } from 'node:fs';
import { join } from 'node:path';
import { warn } from '../../core/diagnostics/warnings.js';
import { fs } from '../../core/host/builtins.js';
import { changeTimeOf, isInTick } from '../disk/clock-tick.js';
import { lstatIfVisible } from '../disk/disk.js';
import { ignoresCase } from '../disk/letter-case.js';
import ignore, { type Ignore } from 'ignore';

/**
 * The `ignore` package caches every path that it tests, so its instances are replaced after this
 * many tests.
 */
const MOST_TESTS = 10_000;

/**
 * Matches a `.gitignore` line that git would misread. Such a line has a NUL byte, a CR in the
 * middle, or invalid UTF-8. A NUL byte suggests that the file is UTF-16. Invalid UTF-8 is harmless
 * in a `#` comment, and is not matched there.
 */
// oxlint-disable-next-line no-control-regex
const MISREAD = /\0|^(?!#).*\ufffd|\r./;

/** The rules of one `.gitignore`. */
export class RuleFile {
  readonly text: string;
  /** When the file was written, on the clock of the file system. */
  readonly changedAt: number;
  readonly #rules: Ignore;
  readonly #options: { ignorecase: boolean; allowRelativePaths: boolean };
  #byDepth: Ignore[] = [];
  #tests = 0;
  /**
   * The file's inode, size and times when we read it, so that an unchanged file need not be read
   * again. It is `undefined` if the file was written just before we read it, because a second write
   * could then leave those values unchanged.
   */
  #version: string | undefined;

  /**
   * Reads a folder's `.gitignore`, and returns `known` if the file is unchanged. Like git, it does
   * not follow a `.gitignore` that is a symlink.
   */
  static read(folder: string, known: RuleFile | undefined): RuleFile | undefined {
    const path = join(folder, '.gitignore');
    const stats = lstatIfVisible(path);
    if (!stats?.isFile()) return undefined;
    // Avoid rereading an unchanged file. On Windows a read triggers an event, and makes a save fail
    // if the editor wants exclusive access to the file.
    const version = `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
    if (known && known.#version === version) return known;
    const isSettled = !isInTick(stats);
    let text: string;
    try {
      text = fs.readFileSync(path, 'utf8');
    } catch {
      return known;
    }
    const rules = text === known?.text ? known : RuleFile.#parse(path, text, stats);
    rules.#version = isSettled ? version : undefined;
    return rules;
  }

  static #parse(path: string, text: string, stats: Stats): RuleFile {
    const misread = text.split(/\r?\n/).findIndex((line) => MISREAD.test(line));
    if (misread >= 0) {
      const problem = `Line ${misread + 1} of ${path} is not UTF-8, or ends in a lone CR`;
      warn(`${problem}, so neither git nor awaitkit reads it as it was meant. Save it as UTF-8.`);
    }
    return new RuleFile(text, changeTimeOf(stats), ignoresCase(path, stats.dev));
  }

  private constructor(text: string, changedAt: number, ignorecase: boolean) {
    this.text = text;
    this.changedAt = changedAt;
    this.#options = { ignorecase, allowRelativePaths: true };
    // Like git, drop the rest of a line after a NUL byte. Put `\r` in its place, because the
    // `ignore` package strips one `\r` from the end of each line. Otherwise the package could strip
    // a `\r` that belongs to the rule.
    const lines = `${text.replace(/^\ufeff/, '').replace(/\0[^\n]*/g, '\r')}\n`;
    this.#rules = ignore(this.#options).add(lines);
  }

  /**
   * Whether this file's rules ignore a path, without considering its parent folders. Returns
   * `undefined` if no rule matches.
   */
  ignores(names: string[], isFolder: boolean): boolean | undefined {
    this.#tests++;
    if (this.#tests % MOST_TESTS === 0) this.#byDepth = [];
    const depth = names.length;
    this.#byDepth[depth] ??= this.#rulesAt(depth);
    const rules = this.#byDepth[depth];
    const { ignored, unignored } = rules.test(names.join('/') + (isFolder ? '/' : ''));
    return ignored || (unignored ? false : undefined);
  }

  /**
   * Returns this file's rules, plus `!` rules that re-include every parent folder of a path at
   * `depth`. The `ignore` package would otherwise ignore any path whose parent these rules ignore.
   * That could be wrong, because another `.gitignore` may have re-included the parent.
   */
  #rulesAt(depth: number): Ignore {
    const above = Array.from({ length: depth - 1 }, (_, level) => `!/${'*/'.repeat(level + 1)}`);
    return ignore(this.#options).add(this.#rules).add(above);
  }
}
