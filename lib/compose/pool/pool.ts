import type { CompletionSource } from '../../core/completion-source.js';
import { isThenable } from '../../core/values/thenables.js';
import { Failures } from '../failures.js';
import { DEFAULT_GRACE, Grace } from '../tasks/grace.js';
import { errorOfTask } from '../tasks/task-error.js';
import { TaskGroup } from '../tasks/task-group.js';
import type { ItemSource } from './item-source.js';

/** The second argument of a mapper. */
interface Context {
  signal: AbortSignal;
  index: number;
}

/** The validated arguments of a `mapAll` call. */
export interface PoolSettings {
  mapper: (item: unknown, context: Context) => unknown;
  concurrency: number;
  aggregate: boolean;
  grace: number | undefined;
}

/**
 * Whether a mapper is an arrow function with at most one plain parameter. Such a function cannot
 * access its second argument, which holds the signal.
 */
function takesOnlyItem(mapper: PoolSettings['mapper']): boolean {
  const [head = ''] = Function.prototype.toString.call(mapper).split('=>', 1);
  // Look at the text before the first `=>`. A single plain parameter has none of these characters,
  // whereas a second parameter, a rest parameter or a function body has at least one.
  // We avoid a RegExp here, because a match would change globals such as `RegExp.$1`.
  return [',', '.', '=', '{', '[', '/', "'", '"'].every((mark) => !head.includes(mark));
}

/**
 * Runs one `mapAll`. It starts another call of the mapper whenever fewer than `concurrency` are
 * running.
 */
export class Pool {
  readonly #source: CompletionSource<unknown[]>;
  readonly #items: ItemSource;
  readonly #mapper: PoolSettings['mapper'];
  readonly #concurrency: number;
  /** Collects the mapper's failures. It is set only if the `aggregate` option is on. */
  readonly #failures: Failures | undefined;
  /** The calls of the mapper that are running. */
  readonly #group: TaskGroup;
  readonly #signal: AbortSignal;
  readonly #results: unknown[] = [];
  /**
   * Whether the mapper is able to access its second argument, which holds `signal`. If it is, we
   * define `signal` as a getter, to learn whether the mapper uses it. If not, we use a plain
   * property, which is much faster.
   */
  readonly #canReadSignal: boolean;

  constructor(source: CompletionSource<unknown[]>, items: ItemSource, settings: PoolSettings) {
    this.#source = source;
    this.#items = items;
    this.#mapper = settings.mapper;
    this.#canReadSignal = !takesOnlyItem(settings.mapper);
    this.#concurrency = settings.concurrency;
    this.#failures = settings.aggregate ? new Failures() : undefined;
    this.#group = new TaskGroup(source);
    this.#group.grace = new Grace(
      'A call of the mapper of mapAll()',
      settings.grace,
      DEFAULT_GRACE,
    );
    this.#signal = this.#group.signal;
    source.defer(() => this.#group.stop());
  }

  /** Describes the progress so far, for the message of a timeout. */
  describe(): string {
    const running = this.#group.size;
    const done = this.#results.length - running;
    const failed = this.#failures?.size ? ` (${this.#failures.size} failed)` : '';
    const pending = this.#group.describe();
    return `mapAll, with ${done} done${failed} and ${running} under way${pending}`;
  }

  /**
   * Starts calls of the mapper up to the concurrency limit. After the last result, it settles the
   * wait.
   */
  fill(): void {
    const items = this.#items;
    while (this.#source.state === 'pending' && this.#group.size < this.#concurrency) {
      if (items.isReading) return;
      if (items.isDone) {
        if (this.#group.size === 0) this.#conclude();
        return;
      }
      try {
        const step = items.read();
        if (items.isAsync) this.#await(step);
        else this.#take(step as IteratorResult<unknown>);
      } catch (error) {
        this.#failItems(error);
      }
    }
  }

  #await(read: IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>): void {
    void Promise.resolve(read)
      .then((step) => this.#take(step))
      .catch((error) => this.#failItems(error))
      .then(() => this.fill());
  }

  #take(step: IteratorResult<unknown>): void {
    if (!this.#items.accept(step) || this.#source.state !== 'pending') return;
    const { value } = step;
    const index = this.#results.push(undefined) - 1;
    const mapper = this.#mapper;
    try {
      const result = mapper(value, this.#contextFor(index));
      if (isThenable(result)) this.#follow(result, index);
      else this.#results[index] = result;
    } catch (error) {
      this.#fail(index, error);
    }
  }

  #contextFor(index: number): Context {
    const group = this.#group;
    let signal = this.#signal;
    if (!this.#canReadSignal || group.isSignalTaken) return { signal, index };
    // Use a getter to notice when the mapper reads `signal`. A Proxy would also work, but could not
    // be sent to a worker.
    return {
      get signal() {
        group.isSignalTaken = true;
        return signal;
      },
      set signal(value) {
        const plain = { value, writable: true, enumerable: true, configurable: true };
        // Make the assignment behave as it would for a plain property. If the object is sealed, the
        // property cannot be redefined, so store the value for the getter to return.
        if (!Reflect.defineProperty(this, 'signal', plain)) signal = value;
      },
      index,
    };
  }

  #follow(result: PromiseLike<unknown>, index: number): void {
    const task = this.#group.add(result);
    task.promise.then(
      (value) => {
        this.#group.delete(task);
        this.#results[index] = value;
        this.fill();
      },
      (error) => {
        this.#group.delete(task);
        this.#fail(index, errorOfTask(result, error), result);
        this.fill();
      },
    );
  }

  #failItems(error: unknown): void {
    this.#items.accept({ done: true });
    this.#fail(this.#results.length, error);
  }

  #fail(index: number, error: unknown, input?: unknown): void {
    if (this.#failures) this.#failures.add(index, error, input);
    else this.#source.reject(error);
  }

  #conclude(): void {
    const failure = this.#failures?.conclude(this.#results.length);
    if (failure) this.#source.reject(failure.error);
    else this.#source.resolve(this.#results);
  }
}
