import type { EventEmitter } from 'node:events';
import type { CompletionSource } from '../../core/completion-source.js';
import { errorOfEvent } from '../event-error.js';
import type { Emitter, EventName } from './emitter.js';
import { describeEvents, type EventOptions, readEventSettings } from './event-options.js';
import { OrderedFilter } from './ordered-filter.js';
import { type Receiver, subscribe } from './subscribe.js';
import { missesErrors, rejectOnUnhandledError } from './unhandled-errors.js';

/**
 * The state of one `waitForEvent` call. It is a single object rather than several closures to save
 * memory, since thousands of waits may be pending.
 */
export class EventWait implements Receiver {
  readonly #emitter: Emitter;
  #names: EventName | readonly EventName[];
  #source!: CompletionSource<unknown>;
  #valueOf!: (args: unknown[]) => unknown;
  #orderedFilter: OrderedFilter | undefined;

  constructor(emitter: Emitter, names: EventName | readonly EventName[]) {
    this.#emitter = emitter;
    this.#names = names;
  }

  describe(): string {
    return describeEvents(this.#emitter, this.#names) + (this.#orderedFilter?.note ?? '');
  }

  listen(source: CompletionSource<unknown>, options: EventOptions<never>): void {
    const emitter = this.#emitter;
    const { names, rejections, valueOf } = readEventSettings(emitter, this.#names, options);
    if (typeof this.#names === 'object') this.#names = names;
    this.#source = source;
    this.#valueOf = valueOf;
    if (options.filter !== undefined) {
      this.#orderedFilter = new OrderedFilter(options.filter, source, source.resolve);
    }
    // Subscribe to the rejection events first, or a wait for `newListener` would see its own
    // `error` listener being added.
    for (const name of rejections) if (!this.#awaits(name)) subscribe(source, emitter, name, this);
    if (options.rejectionEvents && missesErrors(emitter, rejections, names)) {
      this.#catchErrors(emitter);
    }
    for (const name of names) subscribe(source, emitter, name, this);
  }

  receive(args: unknown[], name: EventName): void {
    if (!this.#awaits(name)) this.#fail(errorOfEvent(args, name));
    else if (this.#orderedFilter) this.#orderedFilter.offer(this.#valueOf(args));
    else this.#source.resolve(this.#valueOf(args));
  }

  #catchErrors(emitter: EventEmitter): void {
    const source = this.#source;
    const reject = (error: unknown): void => this.#fail(error);
    rejectOnUnhandledError({ reject, defer: (cleanup) => source.defer(cleanup) }, emitter);
  }

  #awaits(name: EventName): boolean {
    return typeof this.#names === 'object' ? this.#names.includes(name) : this.#names === name;
  }

  #fail(error: unknown): void {
    if (this.#orderedFilter) this.#orderedFilter.end(() => this.#source.reject(error));
    else this.#source.reject(error);
  }
}
