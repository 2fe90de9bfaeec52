import type { EventEmitter } from 'node:events';
import { checkFunction } from '../../core/arguments/checks.js';
import { type CancellablePromise, ignore } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { util } from '../../core/host/builtins.js';
import { startWait } from '../../core/start-wait.js';
import { hasMethod, propertyOf } from '../../core/values/foreign-values.js';
import { toPromise } from '../../core/values/thenables.js';
import { NO_OPTIONS, type WaitOptions } from '../../core/wait-options.js';
import { cleanupOf } from '../../core/wait-state.js';
import {
  rejectOnUnhandledError,
  throwsUnhandledErrors,
} from '../../events/listening/unhandled-errors.js';
import {
  type Convention,
  createDone,
  type Done,
  isPromise,
  rejectCall,
  trackHandle,
} from './call-legacy.js';
import type { CallbackOptions } from './callback-options.js';
import { expectCallback, hintFor, OLD_CALLBACK_HINT } from './missing-callback.js';

/** A function whose `this`, arguments and result are all unknown. */
export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Calls the wrapped function once, and arranges for `source` to settle with the outcome. */
type Call = (source: CompletionSource<unknown>, receiver: unknown, args: unknown[]) => unknown;

/**
 * Describes the `signal` and `timeout` options, or "limits", that each promisified call passes to
 * `startWait`. `caller` is the function name to show in a warning about these options.
 */
const LIMITS = { caller: 'promisify' };

/** The standard properties of a function, which are not copied to its promisified version. */
const BUILT_IN = new Set<PropertyKey>(['length', 'name', 'prototype', 'arguments', 'caller']);

/**
 * Finds the names of a function's results, such as `bytesRead` and `buffer` for `fs.read`. Node and
 * Deno keep them under a private symbol.
 */
function resultNamesOf(fn: object | null): string[] | undefined {
  if (fn === null) return undefined;
  const names = Object.getOwnPropertySymbols(fn)
    .filter(({ description }) => /promisify.*args/i.test(String(description)))
    .map((key) => propertyOf(fn, key))
    .find(Array.isArray);
  // Wrappers such as those of graceful-fs inherit the symbol from the function that they replace.
  return names ?? resultNamesOf(Reflect.getPrototypeOf(fn));
}

/**
 * Calls `fn` with `args`, and passes `done` as one more argument at the end. The special cases for
 * one and two arguments are faster, because they do not spread the array.
 */
function callWith(fn: Callable, receiver: unknown, args: unknown[], done: Done): unknown {
  if (args.length === 1) return fn.call(receiver, args[0], done);
  if (args.length === 2) return fn.call(receiver, args[0], args[1], done);
  return fn.call(receiver, ...args, done);
}

function callWithCallback(fn: Callable, name: string, convention: Convention): Call {
  const suspect = (
    source: CompletionSource<unknown>,
    promise: Promise<unknown>,
    count: number,
  ): void => {
    void toPromise(promise).then(() => expectCallback(source, fn, name, count), ignore);
  };
  return (source, receiver, args) => {
    const handle = callWith(fn, receiver, args, createDone(source, convention));
    if (handle === undefined && convention.onCancel === undefined) return handle;
    trackHandle(source, handle, convention, receiver);
    if (isPromise(handle)) suspect(source, handle, args.length);
    return handle;
  };
}

function callCustom(custom: Callable, convention: Convention): Call {
  checkFunction('fn[util.promisify.custom]', custom);
  return (source, receiver, args) => {
    const succeed = createDone(source, convention).bind(undefined, null);
    const promise = Reflect.apply(custom, receiver, args);
    toPromise(promise).then(succeed, (error) => rejectCall(source, error, convention));
    // For `exec` and `execFile`, the promise has the ChildProcess as its `child` property.
    const child = propertyOf(promise, 'child');
    if (child !== undefined) void Object.assign(source.promise, { child });
    trackHandle(source, child, convention);
    if (!hasMethod(promise, 'cancel')) return;
    source.defer(() => {
      if (source.state === 'cancelled') promise.cancel();
      return cleanupOf(promise);
    });
  };
}

/**
 * Like `startWait`, but may add a hint to the timeout's error message. The hint is added if the
 * user's function returned a value that suggests that the function takes no callback.
 */
function startWithHint(
  label: string,
  limits: WaitOptions,
  receiver: unknown,
  call: (source: CompletionSource<unknown>) => unknown,
): CancellablePromise<unknown> {
  let handle: unknown;
  const hinted = (): string => label + hintFor(handle, receiver);
  return startWait<unknown>(LIMITS, hinted, limits, (source) => {
    handle = call(source);
  });
}

/** A method, and the object that is its `this`. */
interface Owner {
  object: object;
  key: PropertyKey;
}

const nameOf = (fn: Callable, owner: Owner | undefined): string =>
  String(owner?.key ?? (fn.name || 'a function'));

/**
 * Promisifies one method for `promisifyAll`. `options.label` is the same for every method of the
 * object, so we add the method's name. For example, the label "db" becomes "the callback of query
 * on db".
 */
export function promisifyMember(fn: Callable, options: CallbackOptions, owner?: Owner): Callable {
  if (options.label === undefined) return promisifyFunction(fn, options, owner);
  const label = `the callback of ${nameOf(fn, owner)} on ${options.label}`;
  return promisifyFunction(fn, { ...options, label }, owner);
}

/** Promisifies one function with options that have been checked. */
export function promisifyFunction(fn: Callable, options: CallbackOptions, owner?: Owner): Callable {
  const { signal, timeout, multiArgs, errorFirst, onCancel, onLateResult } = options;
  const limits = signal === undefined && timeout === undefined ? NO_OPTIONS : { signal, timeout };
  const convention = {
    multiArgs,
    errorFirst,
    onCancel,
    onLateResult,
    resultNames: resultNamesOf(fn),
    memory: {},
  };
  const name = nameOf(fn, owner);
  const label = options.label ?? `the callback of ${name}`;
  const custom = Reflect.get(fn, util.promisify.custom) as Callable | undefined;
  // Do not use `util.promisify.custom` with `multiArgs` or `errorFirst: false`, because those
  // options need the callback's own arguments.
  const useCustom = custom && !multiArgs && errorFirst !== false;
  const call = useCustom ? callCustom(custom, convention) : callWithCallback(fn, name, convention);

  const callOn = (receiver: unknown): Call => (throwsUnhandledErrors(receiver) ? onEmitter : call);
  const onEmitter: Call = (source, receiver, args) => {
    rejectOnUnhandledError(source, receiver as EventEmitter);
    return call(source, receiver, args);
  };
  // Check only once whether the method's object is an emitter, and not on every call.
  const ownersCall = owner && callOn(owner.object);

  function promisified(this: unknown, ...args: unknown[]): CancellablePromise<unknown> {
    const receiver = owner === undefined ? this : owner.object;
    const chosen = ownersCall ?? (receiver === undefined ? call : callOn(receiver));
    const mayHaveCallback = timeout !== undefined && typeof args.at(-1) === 'function';
    const text = mayHaveCallback ? label + OLD_CALLBACK_HINT : label;
    if (timeout === undefined || fn.length > args.length) {
      return startWait<unknown>(LIMITS, text, limits, (source) => chosen(source, receiver, args));
    }
    return startWithHint(text, limits, receiver, (source) => chosen(source, receiver, args));
  }
  for (const key of Reflect.ownKeys(fn)) {
    if (BUILT_IN.has(key)) continue;
    const descriptor = Reflect.getOwnPropertyDescriptor(fn, key);
    Reflect.defineProperty(promisified, key, { ...descriptor, configurable: true });
  }
  return Object.defineProperties(promisified, {
    name: { value: fn.name },
    [util.promisify.custom]: { value: promisified, configurable: true },
  });
}
