import type { Stats } from 'node:fs';
import { join } from 'node:path';
import { warn } from '../../core/diagnostics/warnings.js';
import { fs } from '../../core/host/builtins.js';
import { changeTimeOf, isInTick } from '../disk/clock-tick.js';
import { lstatIfVisible } from '../disk/disk.js';
import { ignoresCase } from '../disk/letter-case.js';
import ignore, { type Ignore } from 'ignore';

/** `ignore` remembers every path that it has tested, so it is replaced after this many. */
const MOST_TESTS = 10_000;

/** UTF-16, a rule in a legacy code page, or several lines in one. A comment's own text does no harm. */
// oxlint-disable-next-line no-control-regex
const MISREAD = /\0|^(?!#).*\ufffd|\r./;

/** The rules of one `.gitignore`. */
export class RuleFile {
  readonly text: string;
  /** When it was written, on the clock of the file system. */
  readonly changedAt: number;
  readonly #rules: Ignore;
  readonly #options: { ignorecase: boolean; allowRelativePaths: boolean };
  #byDepth: Ignore[] = [];
  #tests = 0;
  /** Identifies the state of the file that was read, unless a write could leave its stat as it was. */
  #version: string | undefined;

  /** The rules of a folder, which are `known` if they are unchanged. Like git, it follows no link. */
  static read(folder: string, known: RuleFile | undefined): RuleFile | undefined {
    const path = join(folder, '.gitignore');
    const stats = lstatIfVisible(path);
    if (!stats?.isFile()) return undefined;
    // On Windows a read is an event, and makes a save fail if the editor does not share the file.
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
    // git takes one `\r` off each line, the last too, but none that comes before the NUL at which it stops reading.
    const lines = `${text.replace(/^\ufeff/, '').replace(/\0[^\n]*/g, '\r')}\n`;
    this.#rules = ignore(this.#options).add(lines);
  }

  /** What it says of a path itself, whatever it says of the folders above; nothing if no rule matches. */
  ignores(names: string[], isFolder: boolean): boolean | undefined {
    this.#tests++;
    if (this.#tests % MOST_TESTS === 0) this.#byDepth = [];
    const depth = names.length;
    this.#byDepth[depth] ??= this.#rulesAt(depth);
    const rules = this.#byDepth[depth];
    const { ignored, unignored } = rules.test(names.join('/') + (isFolder ? '/' : ''));
    return ignored || (unignored ? false : undefined);
  }

  /** A deeper file may have taken back a folder that this one ignores, so those above are let pass. */
  #rulesAt(depth: number): Ignore {
    const above = Array.from({ length: depth - 1 }, (_, level) => `!/${'*/'.repeat(level + 1)}`);
    return ignore(this.#options).add(this.#rules).add(above);
  }
}
