// An error that is made in a timer or a listener has no frame of the code that waits for it.
import { tryOr, stringAt } from '../values/foreign-values.js';

/** A place in the user's code. Its stack is formatted only when it is read. */
export interface CallSite {
  stack?: unknown;
}

/** More than the frames that the library puts between its caller and an error. */
const OWN_DEPTH = 20;

const lacking = new WeakSet<object>();
/** The marked errors that are not ours. They keep every frame that they have. */
const foreign = new WeakSet<object>();

/** Makes an error or a site whose stack has at most `frames` frames. */
export function withStackLimit<T>(frames: number, make: () => T): T {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', frames);
  try {
    return make();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

/** The same, with a stack that is deep enough to get past the library's own frames. */
export function withDeepStack<T>(make: () => T): T {
  const limit = Error.stackTraceLimit;
  return withStackLimit(limit && limit + OWN_DEPTH, make);
}

/** The stack below the call of `top`. In a promise's reaction, that has the functions that await it. */
export function captureSite(top?: (...args: never[]) => unknown): CallSite {
  const site = {};
  withDeepStack(() => Error.captureStackTrace(site, top));
  return site;
}

/** An error's stack in two parts. A message can have lines that look like frames. */
function split(error: object): [string, string[]] {
  const [text = '', message = ''] = [stringAt(error, 'stack'), stringAt(error, 'message')];
  const at = text.indexOf(message);
  const end = text.indexOf('\n    at ', at < 0 ? 0 : at + message.length);
  return end < 0 ? [text, []] : [text.slice(0, end), text.slice(end + 1).split('\n')];
}

let library: string | undefined;

function isOutsideLibrary(frame: string): boolean {
  // The top frame here tells where the library is: one file, or a folder of chunks or sources.
  const place =
    /^ +at (?:.*? \()?(.+?)(?:core[\\/]diagnostics[\\/]call-site\.ts|chunk-\w{8}\.js)?:\d+:\d+\)?$/;
  library ??= String(place.exec(String(split(captureSite())[1][0]))?.[1]);
  return !frame.includes(library);
}

/** The frames of a site that are not Node's. */
export function framesOf(site: CallSite): string[] {
  return split(site)[1].filter(
    (frame) => !/[( ](node|ext):|\((<anonymous>|index \d+)\)$/.test(frame),
  );
}

/** The frames of a site that are neither Node's nor the library's. */
export function userFrames(site: CallSite): string[] {
  const frames = framesOf(site);
  const outside = frames.filter(isOutsideLibrary);
  // In a user's bundle, the library and its caller are one file.
  return outside.length > 0 ? outside.slice(0, Error.stackTraceLimit) : frames;
}

/** Marks an error as one that is to show the caller of the wait that it rejects. */
export function needsCaller<E extends object>(error: E): E {
  lacking.add(error);
  return error;
}

/** The same for the error of a user's async function, where V8's trace of `await`s has ended at us. */
export function extendWithCaller<E extends object>(error: E): E {
  foreign.add(error);
  return needsCaller(error);
}

/** Whether an error has that mark, and no caller has been found yet. */
export function lacksCaller(error: unknown): error is Error {
  return lacking.has(error as object);
}

/** Whether an error's stack is only its message, as when it comes from Node's thread pool. */
export function hasNoFrames(error: Error): boolean {
  return stringAt(error, 'stack') !== undefined && split(error)[1].length === 0;
}

/** Puts a site's frames in an error's stack. If it has none of the user's, the stack stays. */
export function showCaller(error: Error, site: CallSite): void {
  const frames = userFrames(site);
  if (frames.length === 0) return;
  lacking.delete(error);
  const origin = foreign.has(error) ? split(error)[1] : framesOf(error).filter(isOutsideLibrary);
  const lines = [split(error)[0], ...new Set([...origin, ...frames])];
  tryOr(() => Reflect.set(error, 'stack', lines.join('\n')), false);
}
