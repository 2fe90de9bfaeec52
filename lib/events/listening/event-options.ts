import { checkBoolean, invalidType, invalidValue } from '../../core/arguments/checks.js';
import { classNameOf } from '../../core/values/foreign-values.js';
import type { WaitOptions } from '../../core/wait-options.js';
import { isHeldPaused } from '../buffering/backpressure.js';
import { quoteName } from '../event-error.js';
import { checkEmitter, type Emitter, type EventName } from './emitter.js';

/** The options of `waitForEvent`. */
export interface EventOptions<T = unknown, Multi extends boolean = boolean> extends WaitOptions {
  /** Deliver all of the event's arguments as an array. Default: `false`. */
  multiArgs?: Multi | undefined;
  /** Returns whether an event counts. It may be async, and events are still checked in order. */
  filter?: ((value: T) => unknown) | undefined;
  /**
   * The events that reject the wait. Default: `['error']`.
   *
   * An `error` event that has no other listener also rejects the wait, since Node would crash
   * otherwise. Only an empty list disables that protection.
   */
  rejectionEvents?: readonly EventName[] | undefined;
}

const PAUSED =
  'which is paused for an iterator that has not been read. Read or close that, or raise the "highWaterMark" of iterateEvents()';

const ERROR_ONLY: readonly EventName[] = ['error'];

function checkName(argument: string, name: unknown): asserts name is EventName {
  if (typeof name !== 'string' && typeof name !== 'symbol' && !Number.isFinite(name)) {
    throw invalidType(argument, 'a string, a symbol or a number', name);
  }
}

/** Checks a list of event names, and returns it without repeats. */
export function readNameList(argument: string, names: unknown): readonly EventName[] {
  if (!Array.isArray(names)) throw invalidType(argument, 'an array of event names', names);
  for (const [index, name] of names.entries()) checkName(`${argument}[${index}]`, name);
  return [...new Set<EventName>(names)];
}

function readNames(names: unknown): readonly EventName[] {
  if (!Array.isArray(names)) {
    checkName('name', names);
    return [names];
  }
  if (names.length === 0) throw invalidValue('names', 'at least one event name', names);
  return readNameList('names', names);
}

const firstArgument = (args: unknown[]): unknown => args[0];
// Return a copy, since the other waits on this event receive the same array.
const allArguments = (args: unknown[]): unknown => args.slice();

/** The validated settings that `waitForEvent` and `iterateEvents` share. */
export interface EventSettings {
  names: readonly EventName[];
  /** The events that reject the wait. An event that is also in `names` does not reject it. */
  rejections: readonly EventName[];
  /** Converts an event's arguments to the value that the user receives. */
  valueOf: (args: unknown[]) => unknown;
}

/** Checks the arguments that `waitForEvent` and `iterateEvents` share. */
export function readEventSettings(
  emitter: Emitter,
  names: unknown,
  options: EventOptions<never>,
): EventSettings {
  const { multiArgs = false, rejectionEvents } = options;
  checkEmitter(emitter);
  checkBoolean('options.multiArgs', multiArgs);
  return {
    names: readNames(names),
    rejections:
      rejectionEvents === undefined
        ? ERROR_ONLY
        : readNameList('options.rejectionEvents', rejectionEvents),
    valueOf: multiArgs ? allArguments : firstArgument,
  };
}

/** The label of a wait for events, such as `event "ready" on Socket`. */
export function describeEvents(emitter: Emitter, names: EventName | readonly EventName[]): string {
  const label = `event ${[names].flat().map(quoteName).join(' or ')} on ${classNameOf(emitter)}`;
  return isHeldPaused(emitter) ? `${label}, ${PAUSED}` : label;
}
