import { EventEmitter } from 'node:events';
import { invalidType } from '../../core/arguments/checks.js';
import { util } from '../../core/host/builtins.js';
import { hasMethod, isObject } from '../../core/values/foreign-values.js';
import type { Callable } from '../calling/promisify-function.js';

/** Names of methods, or patterns for them. */
export type Patterns = readonly (string | RegExp)[];

/** Decides which methods of the original object `promisifyAll` promisifies. */
export interface Selection {
  isPromisified(key: PropertyKey, fn: Callable): boolean;
  /** Whether a method is left unpromisified only because its name ends in `Stream`. */
  isTakenForStream(key: PropertyKey): boolean;
}

/**
 * Whether a function is meant for `new`: a `class`, or a function whose prototype has members or
 * extends another class.
 */
export function isClass(fn: Callable): boolean {
  const prototype: unknown = fn.prototype;
  if (!isObject(prototype) || util.types.isGeneratorFunction(fn)) return false;
  return (
    /^class\b/.test(Function.prototype.toString.call(fn)) ||
    Reflect.ownKeys(prototype).length > 1 ||
    // The function's prototype has a base class other than `Object`.
    Reflect.getPrototypeOf(Reflect.getPrototypeOf(prototype) ?? {}) !== null
  );
}

function readPatterns(name: string, patterns: unknown): (key: string) => boolean {
  const valid = (pattern: unknown): boolean =>
    typeof pattern === 'string' || util.types.isRegExp(pattern);
  if (!Array.isArray(patterns) || !patterns.every(valid)) {
    throw invalidType(name, 'an array of names and RegExps', patterns);
  }
  const list: Patterns = [...patterns];
  // Use `search` and not `test`, because `test` would depend on the `lastIndex` of a global RegExp.
  return (key) =>
    list.some((each) => (typeof each === 'string' ? each === key : key.search(each) >= 0));
}

function takesCallbackByDefault(object: object, key: string, fn: Callable): boolean {
  const isEmitter = hasMethod(object, 'on') && hasMethod(object, 'emit');
  const inherited = isEmitter ? EventEmitter.prototype : Object.prototype;
  return !(key in inherited || /.(Sync|Stream)$/.test(key) || isClass(fn));
}

/** Validates `include` and `exclude`, and returns the selection of methods that they describe. */
export function selectMethods(
  object: object,
  include: Patterns | undefined,
  exclude: Patterns = [],
): Selection {
  const included = include === undefined ? undefined : readPatterns('options.include', include);
  const excluded = readPatterns('options.exclude', exclude);
  return {
    isPromisified: (key, fn) =>
      typeof key === 'string' &&
      !excluded(key) &&
      (included ? included(key) : takesCallbackByDefault(object, key, fn)),
    isTakenForStream: (key) =>
      typeof key === 'string' && key.endsWith('Stream') && !included && !excluded(key),
  };
}
