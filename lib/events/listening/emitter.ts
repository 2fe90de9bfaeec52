import { getEventListeners, getMaxListeners } from 'node:events';
import { invalidType, isObject } from '../../core/checks.js';

/** The name of an event. */
export type EventName = string | symbol;
/** A function as an emitter calls it. */
export type Listener = (...args: unknown[]) => void;

type Method = (name: never, listener: never) => unknown;

/** Anything that listeners can be added to and removed from. */
export type Emitter =
  | { on: Method; off: Method }
  | { addListener: Method; removeListener: Method }
  | { addEventListener: Method; removeEventListener: Method };

/** An emitter, seen as having every method. Which ones it has is checked before each is called. */
type Methods = Record<
  'on' | 'off' | 'addListener' | 'removeListener' | 'addEventListener' | 'removeEventListener',
  (name: EventName, listener: Listener) => unknown
> & { listeners?: (name: EventName) => unknown; getMaxListeners?: () => number };

const both = (add: unknown, remove: unknown): boolean =>
  typeof add === 'function' && typeof remove === 'function';

/** Requires one of the three pairs of methods. */
export function checkEmitter(emitter: Emitter): void {
  const it = emitter as Methods;
  if (
    isObject(it) &&
    (both(it.on, it.off) ||
      both(it.addListener, it.removeListener) ||
      both(it.addEventListener, it.removeEventListener))
  ) {
    return;
  }
  const pairs = 'on/off, addListener/removeListener or addEventListener/removeEventListener';
  throw invalidType('emitter', `an object with ${pairs}`, emitter);
}

/** Adds a listener with the first pair of methods that the emitter has. */
export function addListener(emitter: Emitter, name: EventName, listener: Listener): void {
  const it = emitter as Methods;
  if (both(it.on, it.off)) it.on(name, listener);
  else if (both(it.addListener, it.removeListener)) it.addListener(name, listener);
  else it.addEventListener(name, listener);
}

/** Undoes `addListener`. */
export function removeListener(emitter: Emitter, name: EventName, listener: Listener): void {
  const it = emitter as Methods;
  if (both(it.on, it.off)) it.off(name, listener);
  else if (both(it.addListener, it.removeListener)) it.removeListener(name, listener);
  else it.removeEventListener(name, listener);
}

/** The listeners of an event in order; none, if the emitter does not tell. */
export function listenersOf(emitter: Emitter, name: EventName): readonly unknown[] {
  const it = emitter as Methods;
  if (typeof it.listeners === 'function') {
    const listeners = it.listeners(name);
    return Array.isArray(listeners) ? listeners : [];
  }
  try {
    return 'dispatchEvent' in emitter ? getEventListeners(emitter as never, name) : [];
  } catch {
    // It is an EventTarget, but not Node's: that of jsdom, say.
    return [];
  }
}

/** Whether an emit calls the listeners that there were at its start. An EventTarget does not. */
export function emitsToCopy(emitter: Emitter): boolean {
  return typeof (emitter as Methods).listeners === 'function';
}

/** How many listeners an event can have without a warning. */
export function listenerLimitOf(emitter: Emitter): number {
  const it = emitter as Methods;
  if (typeof it.getMaxListeners === 'function') return it.getMaxListeners() || Infinity;
  try {
    return emitsToCopy(emitter) ? Infinity : getMaxListeners(emitter as EventTarget) || Infinity;
  } catch {
    // Node 20 and 22 throw for an EventTarget whose limit is 0, which means none.
    return Infinity;
  }
}
