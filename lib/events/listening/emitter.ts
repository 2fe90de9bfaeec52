import { getEventListeners, getMaxListeners } from 'node:events';
import { invalidType } from '../../core/arguments/checks.js';
import { isObject } from '../../core/values/foreign-values.js';

/** The name of an event. */
export type EventName = string | symbol | number;
/** An event listener, which may receive any arguments. */
export type Listener = (...args: unknown[]) => void;

type Method = (name: never, listener: never) => unknown;

/** Anything that listeners can be added to and removed from. */
export type Emitter = ({ on: Method } | { addListener: Method } | { addEventListener: Method }) &
  ({ off: Method } | { removeListener: Method } | { removeEventListener: Method });

const ADDERS = ['on', 'addListener', 'addEventListener'] as const;
const REMOVERS = ['off', 'removeListener', 'removeEventListener'] as const;
type Pair = readonly [(typeof ADDERS)[number], (typeof REMOVERS)[number]];

/**
 * The pairs of add and remove methods to try. Matching pairs, such as `on` and `off`, come first.
 */
const PAIRS: Pair[] = [
  ...ADDERS.map((add, index) => [add, REMOVERS[index]] as Pair),
  ...ADDERS.flatMap((add) => REMOVERS.map((remove): Pair => [add, remove])),
];

/**
 * The type that we cast an emitter to. It declares every method that adds or removes a listener,
 * such as `on` and `removeListener`, although a real emitter may have only some. This lets us call
 * any of the methods without further casts.
 */
type Methods = Record<Pair[number], (name: EventName, listener: Listener) => unknown> & {
  listeners?: (name: EventName) => unknown;
  getMaxListeners?: () => number;
};

/**
 * A fast path: nearly every emitter has `on` and `off`, and looking them up by a fixed name is
 * several times faster than searching `PAIRS`.
 */
const hasOnAndOff = (it: Methods): boolean =>
  typeof it.on === 'function' && typeof it.off === 'function';

function pairOf(it: Methods): Pair {
  const pair = PAIRS.find((names) => names.every((name) => typeof it?.[name] === 'function'));
  if (pair) return pair;
  const methods = `one of ${ADDERS.join(', ')}, and one of ${REMOVERS.join(', ')}`;
  throw invalidType('emitter', `an object with ${methods}`, it);
}

/**
 * Throws unless `emitter` has both a method to add a listener and a method to remove one. The error
 * comes from `pairOf`.
 */
export function checkEmitter(emitter: Emitter): void {
  if (!isObject(emitter) || !hasOnAndOff(emitter as Methods)) pairOf(emitter as Methods);
}

/** Adds a listener with `on`, `addListener` or `addEventListener`, whichever the emitter has. */
export function addListener(emitter: Emitter, name: EventName, listener: Listener): void {
  const it = emitter as Methods;
  if (hasOnAndOff(it)) it.on(name, listener);
  else it[pairOf(it)[0]](name, listener);
}

/** Undoes `addListener`. */
export function removeListener(emitter: Emitter, name: EventName, listener: Listener): void {
  const it = emitter as Methods;
  if (hasOnAndOff(it)) it.off(name, listener);
  else it[pairOf(it)[1]](name, listener);
}

/** Returns an event's listeners in order, or an empty array if the emitter does not expose them. */
export function listenersOf(emitter: Emitter, name: EventName): readonly unknown[] {
  const it = emitter as Methods;
  if (typeof it.listeners === 'function') {
    const listeners = it.listeners(name);
    return Array.isArray(listeners) ? listeners : [];
  }
  try {
    return 'dispatchEvent' in emitter ? getEventListeners(emitter as never, String(name)) : [];
  } catch {
    // The emitter is an EventTarget that is not Node's own, as with jsdom.
    return [];
  }
}

/**
 * Whether adding or removing a listener has no effect on an emit that is in progress. That is true
 * for an EventEmitter, but not for an EventTarget.
 */
export function emitsToCopy(emitter: Emitter): boolean {
  return typeof (emitter as Methods).listeners === 'function';
}

/** Returns how many listeners an event can have before Node prints a MaxListeners warning. */
export function listenerLimitOf(emitter: Emitter): number {
  const it = emitter as Methods;
  if (typeof it.getMaxListeners === 'function') return it.getMaxListeners() || Infinity;
  try {
    return emitsToCopy(emitter) ? Infinity : getMaxListeners(emitter as EventTarget) || Infinity;
  } catch {
    // In Node 20 and 22, `getMaxListeners` throws for an EventTarget whose limit is 0 (unlimited).
    return Infinity;
  }
}
