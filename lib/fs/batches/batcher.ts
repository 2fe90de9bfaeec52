import { Alarm, now } from '../../core/alarm.js';
import { guard, type Scope } from '../../core/start-wait.js';
import type { Feed } from '../../core/feed-iterator.js';
import type { Kind } from '../snapshot/entries.js';
import type { BatchSettings, FileChange } from '../selection/watch-options.js';

interface NetChange {
  before: Kind | undefined;
  after: Kind | undefined;
}

/** A path that changed its kind holds something new, so that is `created`. */
function typeOf({ before, after }: NetChange): FileChange['type'] {
  if (after === undefined) return 'deleted';
  return before === after ? 'modified' : 'created';
}

/** What a batcher asks of its owner. */
export interface BatcherHooks {
  /** Record whatever is known and not yet recorded, and return whether more may be on its way. */
  catchUp(): boolean;
  /** A batch is ready, for the length of this call. */
  onReady(): void;
}

/** Merges changes into net changes. A batch closes only for a reader, and until then it keeps merging. */
export class Batcher implements Feed<FileChange[]> {
  readonly #changes = new Map<string, NetChange>();
  readonly #alarm = new Alarm();
  readonly #scope: Scope;
  readonly #settings: BatchSettings;
  readonly #hooks: BatcherHooks;
  #firstAt = 0;
  #lastAt = 0;
  #wanted = false;
  #scheduled = false;
  #offering = false;

  constructor(scope: Scope, settings: BatchSettings, hooks: BatcherHooks) {
    this.#scope = scope;
    this.#settings = settings;
    this.#hooks = hooks;
    scope.defer(this.#alarm.clear);
  }

  /** Once the watch has ended, what it saw is a last batch. */
  get ready(): boolean {
    return (this.#offering || this.#scope.state !== 'pending') && this.#hasWantedChange();
  }

  record(path: string, before: Kind | undefined, after: Kind | undefined): void {
    this.#lastAt = now();
    if (this.#changes.size === 0) this.#firstAt = this.#lastAt;
    const change = this.#changes.get(path) ?? { before, after };
    change.after = after;
    if (change.before === after && after !== 'file') this.#changes.delete(path);
    else this.#changes.set(path, change);
    this.#schedule();
  }

  demand(): void {
    this.#wanted = true;
    this.#schedule();
  }

  take(): FileChange[] {
    const batch = [...this.#changes].map(([path, change]) => ({ path, type: typeOf(change) }));
    this.clear();
    const wanted = batch.filter(({ type }) => this.#settings.types.includes(type));
    return wanted.sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  clear(): void {
    this.#changes.clear();
  }

  #hasWantedChange(): boolean {
    return [...this.#changes.values()].some((change) =>
      this.#settings.types.includes(typeOf(change)),
    );
  }

  #timeLeft(): number {
    const { debounce, maxWait } = this.#settings;
    return Math.max(0, Math.min(this.#lastAt + debounce, this.#firstAt + maxWait) - now());
  }

  #schedule(): void {
    if (this.#scheduled || !this.#wanted || this.#changes.size === 0) return;
    this.#scheduled = true;
    this.#alarm.setAfterIo(
      this.#timeLeft(),
      guard(this.#scope, () => this.#close()),
    );
  }

  #close(): void {
    if (this.#hooks.catchUp()) this.#lastAt = now();
    this.#scheduled = false;
    if (this.#timeLeft() > 0) return this.#schedule();
    if (!this.#hasWantedChange()) return this.clear();
    this.#offering = true;
    this.#hooks.onReady();
    this.#offering = false;
    // Nobody took it, so the reader that asked has given up.
    if (this.#changes.size > 0) this.#wanted = false;
  }
}
