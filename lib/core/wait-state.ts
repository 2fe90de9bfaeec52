// These functions inspect a wait through its promise without awaiting it, since awaiting the
// promise would mark its rejection as handled.
import { shared } from './host/shared.js';
import { isObject } from './values/foreign-values.js';

/** The key of the `CompletionSource` method that returns the text of its label. */
export const describe = Symbol('describe');

/** The part of a `CompletionSource` that can be reached from its promise. */
export interface WaitState {
  readonly state: string;
  [describe](): string;
}

/**
 * A base class whose constructor returns its argument in place of a new object. JavaScript then
 * adds a subclass's private fields to that argument, which lets us add them to a promise.
 */
class Identity {
  constructor(target: object) {
    return target;
  }
}

/**
 * Links a promise to its source through a private field. That is faster than a WeakMap, and does
 * not show when the promise is logged.
 */
class SourceLink extends Identity {
  readonly #source: WaitState;

  constructor(promise: object, source: WaitState) {
    super(promise);
    this.#source = source;
  }

  static sourceOf(value: unknown): WaitState | undefined {
    return isObject(value) && #source in value ? value.#source : undefined;
  }
}

// These two collections are shared with other installed copies of awaitkit.
const cancelled = shared('cancelled', () => new WeakSet());
const cleanups = shared('cleanups', () => new WeakMap());

/** Links a promise to the source that settles it. */
export function linkToSource(promise: object, source: WaitState): void {
  // oxlint-disable-next-line no-new
  new SourceLink(promise, source);
}

/** Returns a wait's label, or `undefined` if the value is not a wait from this copy of awaitkit. */
export function labelOf(value: unknown): string | undefined {
  return SourceLink.sourceOf(value)?.[describe]();
}

/** Whether a value is a wait that this installed copy of awaitkit created, and so has a label. */
export function hasLabel(value: unknown): boolean {
  return SourceLink.sourceOf(value) !== undefined;
}

/**
 * Whether a wait's outcome is decided. Its promise may stay pending until its clean-up finishes.
 */
export function hasEnded(value: unknown): boolean {
  const source = SourceLink.sourceOf(value);
  return source ? source.state !== 'pending' : cleanups.has(value as object);
}

/** Records that a wait was ended by `cancel`, dispose or its signal. */
export function markCancelled(promise: Promise<unknown>): void {
  cancelled.add(promise);
}

/**
 * Whether a value is a wait that was cancelled by `cancel`, by disposal or by its signal. A timeout
 * does not count.
 */
export function wasCancelled(value: unknown): boolean {
  return cancelled.has(value as object);
}

/** Records the asynchronous clean-up that must finish before a wait's promise settles. */
export function setCleanup(promise: Promise<unknown>, cleanup: Promise<unknown>): void {
  cleanups.set(promise, cleanup);
}

/**
 * Returns a promise for the asynchronous clean-up of a wait whose outcome is decided, or
 * `undefined` if there is no such clean-up. The promise never rejects.
 */
export function cleanupOf(value: unknown): Promise<unknown> | undefined {
  return cleanups.get(value as object);
}
