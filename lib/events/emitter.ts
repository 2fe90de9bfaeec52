import { getEventListeners, getMaxListeners } from 'node:events';
import { invalidType, isObject } from '../core/checks.js';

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

type Methods = Record<
  'on' | 'off' | 'addListener' | 'removeListener' | 'addEventListener' | 'removeEventListener',
  (name: EventName, listener: Listener) => unknown
> & { listeners?: (name: EventName) => unknown };

/** One of the ways that emitters spell "add a listener" and "remove it". */
export interface Dialect {
  add(emitter: Methods, name: EventName, listener: Listener): unknown;
  remove(emitter: Methods, name: EventName, listener: Listener): unknown;
}

const ON: Dialect = {
  add: (emitter, name, listener) => emitter.on(name, listener),
  remove: (emitter, name, listener) => emitter.off(name, listener),
};
const ADD_LISTENER: Dialect = {
  add: (emitter, name, listener) => emitter.addListener(name, listener),
  remove: (emitter, name, listener) => emitter.removeListener(name, listener),
};
const ADD_EVENT_LISTENER: Dialect = {
  add: (emitter, name, listener) => emitter.addEventListener(name, listener),
  remove: (emitter, name, listener) => emitter.removeEventListener(name, listener),
};

const both = (add: unknown, remove: unknown): boolean =>
  typeof add === 'function' && typeof remove === 'function';

function dialectOf(emitter: Methods): Dialect {
  if (isObject(emitter)) {
    if (both(emitter.on, emitter.off)) return ON;
    if (both(emitter.addListener, emitter.removeListener)) return ADD_LISTENER;
    if (both(emitter.addEventListener, emitter.removeEventListener)) return ADD_EVENT_LISTENER;
  }
  const pairs = 'on/off, addListener/removeListener or addEventListener/removeEventListener';
  throw invalidType('emitter', `an object with ${pairs}`, emitter);
}

/** One event of one emitter, behind the same methods whatever kind of emitter it is. */
export class Channel {
  readonly emitter: Methods;
  readonly name: EventName;
  readonly #dialect: Dialect;

  constructor(emitter: Emitter, name: EventName) {
    this.emitter = emitter as Methods;
    this.name = name;
    this.#dialect = dialectOf(this.emitter);
  }

  /** Whether a listener that is removed in the middle of an emit misses it, as on an EventTarget. */
  get skipsRemoved(): boolean {
    return this.emitter instanceof EventTarget;
  }

  add(listener: Listener): void {
    this.#dialect.add(this.emitter, this.name, listener);
  }

  remove(listener: Listener): void {
    this.#dialect.remove(this.emitter, this.name, listener);
  }

  /** The current listeners in order; none, if the emitter does not tell. */
  listeners(): readonly unknown[] {
    const { emitter, name } = this;
    if (typeof emitter.listeners === 'function') {
      const listeners = emitter.listeners(name);
      return Array.isArray(listeners) ? listeners : [];
    }
    return emitter instanceof EventTarget ? getEventListeners(emitter, name) : [];
  }

  /** How many listeners the event can have without a warning. */
  limit(): number {
    try {
      return getMaxListeners(this.emitter as unknown as EventTarget) || Infinity;
    } catch {
      // Not one of Node's emitters, so it has no such warning.
      return Infinity;
    }
  }
}
