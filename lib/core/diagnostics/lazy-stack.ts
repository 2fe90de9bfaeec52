// Formatting a stack is half the cost of cancelling a wait, and the stack of an `AbortError` is
// seldom read. So the call sites are captured at once, but are formatted only when `stack` is first
// read.
import { propertyOf, stringAt } from '../values/foreign-values.js';
import {
  type CallSite,
  lacksCaller,
  needsCaller,
  showCaller,
  withStackLimit,
} from './call-site.js';

/**
 * The most call sites to record for one error. Nested waits each add one, and more would rarely
 * help to find the caller.
 */
const MOST_SITES = 4;

/** The stack at which an error was created, and the stacks of the code that awaited it. */
interface Places extends CallSite {
  callers: CallSite[];
}

// The key under which an error stores its call sites. A property is faster here than a WeakMap.
const PLACES = Symbol('awaitkit.places');
type LazyError = Error & { [PLACES]?: Places | undefined };

/**
 * Replaces the lazy `stack` accessor with a plain value. Returns `false` if the error is frozen.
 */
function setStack(this: LazyError, value: unknown): boolean {
  Reflect.deleteProperty(this, PLACES);
  return Reflect.defineProperty(this, 'stack', { value, writable: true, configurable: true });
}

function getStack(this: LazyError): unknown {
  const places = this[PLACES];
  const text = `${this.name}: ${this.message}${stringAt(places, 'stack')?.replace(/^.*/, '') ?? ''}`;
  if (!setStack.call(this, text)) return text;
  for (const site of places?.callers ?? []) if (lacksCaller(this)) showCaller(this, site);
  return this.stack;
}

const ACCESSOR = { get: getStack, set: setStack, configurable: true };

/** Creates an error whose `stack` is formatted on first read, and marks it with `needsCaller`. */
export function withLazyStack<E extends Error>(make: () => E): E {
  const places: Places = { callers: [] };
  Error.captureStackTrace(places, withLazyStack);
  const error = withStackLimit(0, make);
  Reflect.defineProperty(error, PLACES, { value: places, configurable: true });
  Reflect.defineProperty(error, 'stack', ACCESSOR);
  return needsCaller(error);
}

/**
 * Appends the frames of `site` to an error's stack. If the error came from `withLazyStack` and its
 * stack is not formatted yet, the frames are appended only when `error.stack` is first read.
 */
export function addCaller(error: Error, site: CallSite): void {
  const places = propertyOf(error, PLACES) as Places | undefined;
  if (places === undefined) showCaller(error, site);
  else if (places.callers.length < MOST_SITES) places.callers.push(site);
}
