// An error that is created in a timer or a listener has no stack frame of the code that awaits it.
// The functions here add those frames.
import { tryOr, stringAt } from '../values/foreign-values.js';

/** A captured stack that shows a place in the user's code. */
export interface CallSite {
  stack?: unknown;
}

/** The most stack frames that awaitkit itself adds between the user's call and an error. */
const OWN_DEPTH = 20;

const lacking = new WeakSet<object>();
/** The errors that were passed to `extendWithCaller`. Their existing stack frames must be kept. */
const foreign = new WeakSet<object>();

/** Calls `make` with `Error.stackTraceLimit` temporarily set to `frames`. */
export function withStackLimit<T>(frames: number, make: () => T): T {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', frames);
  try {
    return make();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

/** Calls `make` with the stack trace limit raised enough to get past the library's own frames. */
export function withDeepStack<T>(make: () => T): T {
  const limit = Error.stackTraceLimit;
  return withStackLimit(limit && limit + OWN_DEPTH, make);
}

/** Captures the current stack, starting below the function `top`. */
export function captureSite(top?: (...args: never[]) => unknown): CallSite {
  const site = {};
  withDeepStack(() => Error.captureStackTrace(site, top));
  return site;
}

/**
 * Splits an error's stack into the message and the frames. A message can contain lines that look
 * like frames, so it is skipped first.
 */
function split(error: object): [string, string[]] {
  const [text = '', message = ''] = [stringAt(error, 'stack'), stringAt(error, 'message')];
  const at = text.indexOf(message);
  const end = text.indexOf('\n    at ', at < 0 ? 0 : at + message.length);
  return end < 0 ? [text, []] : [text.slice(0, end), text.slice(end + 1).split('\n')];
}

let library: string | undefined;

function isOutsideLibrary(frame: string): boolean {
  // Find where awaitkit is installed, from the top frame of a new stack. The result is a file if
  // awaitkit is built as one file, and otherwise a folder.
  const place =
    /^ +at (?:.*? \()?(.+?)(?:core[\\/]diagnostics[\\/]call-site\.ts|chunk-\w{8}\.js)?:\d+:\d+\)?$/;
  library ??= String(place.exec(String(split(captureSite())[1][0]))?.[1]);
  return !frame.includes(library);
}

/** Returns the stack frames of a call site, without Node's own frames. */
export function framesOf(site: CallSite): string[] {
  return split(site)[1].filter(
    (frame) => !/[( ](node|ext):|\((<anonymous>|index \d+)\)$/.test(frame),
  );
}

/** Returns the stack frames of a call site, without those of Node and awaitkit. */
export function userFrames(site: CallSite): string[] {
  const frames = framesOf(site);
  const outside = frames.filter(isOutsideLibrary);
  // If awaitkit is bundled into the user's file, all frames seem to be ours. Keep them all in that
  // case.
  return outside.length > 0 ? outside.slice(0, Error.stackTraceLimit) : frames;
}

/**
 * Marks an error as needing a better stack trace. When the error rejects a wait, we add the frames
 * of the code that was awaiting the wait.
 */
export function needsCaller<E extends object>(error: E): E {
  lacking.add(error);
  return error;
}

/**
 * Like `needsCaller`, but keeps the error's existing stack frames and appends the caller's. It is
 * used for errors from a user's async function, whose stack stops at awaitkit.
 */
export function extendWithCaller<E extends object>(error: E): E {
  foreign.add(error);
  return needsCaller(error);
}

/** Whether `needsCaller` has marked an error, and no caller has been added to its stack yet. */
export function lacksCaller(error: unknown): error is Error {
  return lacking.has(error as object);
}

/** Whether an error's stack has no frames. That is so for errors from Node's thread pool. */
export function hasNoFrames(error: Error): boolean {
  return stringAt(error, 'stack') !== undefined && split(error)[1].length === 0;
}

/** Adds a call site's frames to an error's stack. Does nothing if the site has no user frames. */
export function showCaller(error: Error, site: CallSite): void {
  const frames = userFrames(site);
  if (frames.length === 0) return;
  lacking.delete(error);
  const origin = foreign.has(error) ? split(error)[1] : framesOf(error).filter(isOutsideLibrary);
  const lines = [split(error)[0], ...new Set([...origin, ...frames])];
  tryOr(() => Reflect.set(error, 'stack', lines.join('\n')), false);
}
