import { invalidType } from '../core/arguments/checks.js';
import { warnLate } from '../core/diagnostics/warnings.js';
import { addLongProperties, withCode } from '../core/errors.js';
import { mainScope } from '../core/main-scope.js';
import { classNameOf, propertyOf } from '../core/values/foreign-values.js';
import { isThenable, observe } from '../core/values/thenables.js';
import { hasEnded, labelOf } from '../core/wait-state.js';
import { Collection } from './collection.js';
import { cancelInput, type Owner } from './tasks/cancel-input.js';

const ACCEPTED = 'a wait such as the result of run(), or an array or a record of them';

/**
 * The services of one `whileRunning` call, such as a server process. If a service ends before the
 * job, even successfully, the call rejects.
 */
export class Services {
  readonly #owner: Owner;
  readonly #given: unknown;
  readonly #collection: Collection;
  readonly #running: Set<unknown>;

  /**
   * Starts to watch the services in `given`. If `given` is invalid, `check` throws later, instead
   * of this constructor. That way, any valid services in `given` can still be stopped.
   */
  constructor(owner: Owner, given: unknown) {
    this.#owner = owner;
    this.#given = given;
    this.#collection = new Collection(isThenable(given) ? [given] : given, 'services', ACCEPTED);
    this.#running = new Set(this.#collection.values.filter(isThenable));
    for (const [index, service] of this.#collection.values.entries()) {
      if (isThenable(service)) this.#watch(service, index);
    }
  }

  /**
   * Whether any service has ended. A service counts as ended even while it is still cleaning up.
   */
  get hasOneEnded(): boolean {
    return this.#collection.values.some(hasEnded);
  }

  /** Whether any running service is a child process. */
  get hasProcess(): boolean {
    return [...this.#running].some((service) => propertyOf(service, 'child'));
  }

  /** Throws unless every service is a thenable. */
  check(): void {
    const { keys, values } = this.#collection;
    this.#collection.check();
    const index = values.findIndex((value) => !isThenable(value));
    if (index < 0) return;
    // If the user passed an instance of a class, such as a ChildProcess, its properties were
    // mistaken for named services. In that case, the error should blame the whole argument and not
    // one of its properties.
    if (keys && classNameOf(this.#given as object) !== 'Object') {
      throw invalidType('services', ACCEPTED, this.#given);
    }
    const name = keys ? `services.${keys[index]}` : `services[${index}]`;
    throw invalidType(name, 'a wait such as the result of run()', values[index]);
  }

  /** Cancels the services from last to first, waiting for each to clean up before the next. */
  async stop(): Promise<void> {
    for (const service of [...this.#running].reverse()) {
      try {
        await cancelInput(service, this.#owner);
      } catch (error) {
        warnLate(error);
      }
    }
  }

  #watch(service: PromiseLike<unknown>, index: number): void {
    mainScope.tracker?.spare(service);
    const onError = (error: unknown): void => {
      if (this.#running.delete(service)) this.#owner.reject(error);
    };
    const onValue = (value: unknown): void => onError(this.#endedError(index, value));
    this.#owner.defer(observe(service, onValue, onError));
  }

  #endedError(index: number, result: unknown): Error {
    const { keys, values } = this.#collection;
    const position = values.length > 1 ? ` at index ${index}` : '';
    const name = keys ? ` "${keys[index]}"` : position;
    const label = labelOf(values[index]);
    const subject = label === undefined ? '' : `. The service was a wait for ${label}`;
    const message = `The service${name} ended before the job did${subject}`;
    const error = new Error(message);
    // If the service is a command, `result` holds all of its output. Define `cause` as a getter, so
    // that Node does not print that output along with the error.
    addLongProperties(error, { cause: result });
    return withCode('ERR_SERVICE_ENDED', error);
  }
}
