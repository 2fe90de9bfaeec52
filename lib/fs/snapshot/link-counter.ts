import { withCode } from '../../core/errors.js';

/**
 * Limits how often we follow the same symlink. If folders link to each other, one symlink can be
 * reached by millions of different paths, and following them all would exhaust the memory.
 */
export class LinkCounter {
  /** How many paths lead to each link. */
  readonly #paths = new Map<string, number>();
  readonly #mostRepeats: number;
  #total = 0;

  constructor(maxEntries: number) {
    this.#mostRepeats = Math.max(50_000, Math.floor(maxEntries / 10));
  }

  /**
   * Records that we are following the symlink `link` by one more route. Throws `ERR_WATCH_LIMIT` if
   * the duplicate routes to all symlinks add up to more than the limit.
   */
  add(link: string): void {
    this.#paths.set(link, (this.#paths.get(link) ?? 0) + 1);
    this.#total++;
    if (this.#total - this.#paths.size <= this.#mostRepeats) return;
    const problem = `More than ${this.#mostRepeats} paths lead to symlinks that are already followed, such as ${link}`;
    const advice = `leave some out with \`ignore\`, or raise \`maxEntries\` above ${10 * this.#mostRepeats}`;
    throw withCode('ERR_WATCH_LIMIT', new Error(`${problem}; ${advice}`));
  }

  delete(link: string): void {
    const count = this.#paths.get(link) as number;
    if (count > 1) this.#paths.set(link, count - 1);
    else this.#paths.delete(link);
    this.#total--;
  }
}
