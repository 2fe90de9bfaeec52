import { toPromise } from '../../core/values/thenables.js';

/** Something that a group waits for: a wait, or the promise of a job. */
export interface Task {
  readonly input: unknown;
  /**
   * The input, converted once to a native promise. Use this promise in place of `input`, because
   * each call of `input.then` could have side effects. A query builder, for example, would run its
   * query again.
   */
  readonly promise: Promise<unknown>;
  previous: Task | undefined;
  next: Task | undefined;
}

/**
 * A linked list of tasks, oldest first. It is used in place of a Set, which would make `mapAll` a
 * fifth slower.
 */
export class TaskList {
  size = 0;
  #first: Task | undefined;
  #last: Task | undefined;

  add(input: unknown): Task {
    const task: Task = { input, promise: toPromise(input), previous: this.#last, next: undefined };
    if (this.#last) this.#last.next = task;
    else this.#first = task;
    this.#last = task;
    this.size++;
    return task;
  }

  delete(task: Task): void {
    const { previous, next } = task;
    // Clear the links, so that a removed task does not keep all later tasks in memory until V8's
    // next full garbage collection.
    task.previous = undefined;
    task.next = undefined;
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    this.size--;
  }

  toArray(): Task[] {
    const tasks = [];
    for (let task = this.#first; task; task = task.next) tasks.push(task);
    return tasks;
  }

  inputs(): unknown[] {
    return this.toArray().map(({ input }) => input);
  }
}
