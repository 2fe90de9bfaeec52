import { runUserCleanup } from '../../core/cleanup/user-cleanup.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { hasNoFrames, needsCaller } from '../../core/diagnostics/call-site.js';
import { warnLate } from '../../core/diagnostics/warnings.js';
import { bindContext } from '../../core/host/bind-context.js';
import { util } from '../../core/host/builtins.js';
import { isError } from '../../core/host/realms.js';
import { fail } from '../../core/scope.js';
import { classNameOf, stringAt } from '../../core/values/foreign-values.js';
import { isThenable, toPromise } from '../../core/values/thenables.js';
import {
  rejectOnUnhandledError,
  throwsUnhandledErrors,
} from '../../events/listening/unhandled-errors.js';
import type { CallbackOptions } from './callback-options.js';
import { expectLastError } from './last-error.js';

/** The callback that awaitkit passes to a callback-style function. */
export type Done = (...args: unknown[]) => void;

/**
 * Settings for a callback API: how to read the callback's arguments, and what to do after a cancel.
 */
export interface Convention extends CallbackOptions {
  /**
   * The property names to use if the callback has several results. For `fs.read` they are
   * `bytesRead` and `buffer`.
   */
  resultNames?: readonly string[] | undefined;
  /**
   * Remembers the message of the last error that had stack frames. `lacksFrames` assumes that an
   * error with the same message has frames too, because reading an error's stack is slow.
   */
  memory?: { framedMessage?: string | undefined };
}

function resultOf(args: unknown[], convention: Convention): unknown {
  const { errorFirst = true, multiArgs, resultNames } = convention;
  const first = errorFirst ? 1 : 0;
  if (multiArgs) return args.slice(first);
  if (resultNames === undefined || args.length - first < 2) return args[first];
  return Object.fromEntries(resultNames.map((name, index) => [name, args[first + index]]));
}

/**
 * Wraps `onCancel` or `onLateResult`. The hook runs in the caller's async context, and an error
 * from it becomes a warning, because the wait has already been cancelled.
 */
function bindHook(hook: (argument: unknown) => unknown): (argument: unknown) => unknown {
  return bindContext((argument) => {
    try {
      const result = hook(argument);
      return isThenable(result) ? Promise.resolve(result).catch(warnLate) : undefined;
    } catch (error) {
      return warnLate(error);
    }
  });
}

/**
 * Whether an error has no stack frames.
 *
 * Reading a stack is slow, so `memory` keeps the message of the last error that did have frames. An
 * error with that same message is assumed to have frames, and its stack is not read.
 */
function lacksFrames(error: unknown, { memory = {} }: Convention): error is Error {
  const message = stringAt(error, 'message');
  if ((message !== undefined && message === memory.framedMessage) || !isError(error)) return false;
  if (hasNoFrames(error)) return true;
  memory.framedMessage = message;
  return false;
}

/** Rejects with a callback's error. If the error has no stack frames, the caller's are added. */
export function rejectCall(
  source: CompletionSource<unknown>,
  error: unknown,
  convention: Convention,
): void {
  source.reject(lacksFrames(error, convention) ? needsCaller(error) : error);
}

/** Makes the callback that settles `source`. Only its first call counts. */
export function createDone(source: CompletionSource<unknown>, convention: Convention): Done {
  const onLateResult = convention.onLateResult && bindHook(convention.onLateResult);
  let called = false;
  return (...args) => {
    if (called) return;
    called = true;
    if (args[0] && convention.errorFirst !== false) rejectCall(source, args[0], convention);
    else if (source.state !== 'pending') onLateResult?.(resultOf(args, convention));
    else source.resolve(resultOf(args, convention));
  };
}

/**
 * Examines `handle`, the value that a callback-style function returned. If the wait is cancelled,
 * the value is passed to `onCancel`. If the value is a promise that rejects, or an emitter that
 * emits `error`, the wait rejects.
 */
export function trackHandle(
  source: CompletionSource<unknown>,
  handle: unknown,
  convention: Convention,
  receiver?: unknown,
): void {
  if (convention.onCancel !== undefined) deferCancel(source, handle, convention.onCancel, receiver);
  if (isPromise(handle)) watchPromise(source, handle);
  else if (source.state === 'pending' && throwsUnhandledErrors(handle)) {
    rejectOnUnhandledError(source, handle);
  }
}

function deferCancel(
  source: CompletionSource<unknown>,
  handle: unknown,
  onCancel: (handle: unknown) => unknown,
  receiver: unknown,
): void {
  const stop = bindHook(onCancel);
  source.defer(() => {
    if (source.state !== 'cancelled') return undefined;
    // Ignore one last `error` event from the handle, because a request may emit an error when it is
    // stopped. Skip this if the method returned `this`. In that case the handle is a long-lived
    // client, whose errors still matter.
    if (handle !== receiver && throwsUnhandledErrors(handle)) expectLastError(handle);
    return runUserCleanup(() => stop(handle));
  });
}

function watchPromise(source: CompletionSource<unknown>, promise: Promise<unknown>): void {
  toPromise(promise).catch((error) => {
    // A function may report one error both through its callback and through its promise. Ignore the
    // second report.
    const { outcome } = source;
    if (outcome?.status !== 'rejected' || outcome.reason !== error) fail(source, error);
  });
}

/**
 * Whether a value is a native promise, or one from a library such as Bluebird. Other thenables do
 * not count, because calling their `then` can start work, such as a query.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  return util.types.isPromise(value) || (isThenable(value) && classNameOf(value) === 'Promise');
}
