import { EventEmitter } from 'node:events';
import { invalidType } from '../../core/arguments/checks.js';
import { util } from '../../core/host/builtins.js';
import { hasMethod, isObject } from '../../core/values/foreign-values.js';
import type { Callable } from '../calling/promisify-function.js';

/** Names of methods, or patterns for them. */
export type Patterns = readonly (string | RegExp)[];

/** What a view does with each function of its original. */
export interface Selection {
  isPromisified(key: PropertyKey, fn: Callable): boolean;
  /** Whether one is left as it is only because its name ends in `Stream`. */
  isTakenForStream(key: PropertyKey): boolean;
}

/** Whether a function is meant for `new`: a `class`, or a constructor with a prototype to offer. */
export function isClass(fn: Callable): boolean {
  const prototype: unknown = fn.prototype;
  if (!isObject(prototype) || util.types.isGeneratorFunction(fn)) return false;
  return (
    /^class\b/.test(Function.prototype.toString.call(fn)) ||
    Reflect.ownKeys(prototype).length > 1 ||
    // It inherits from more than `Object.prototype`, of whichever realm.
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
  // Unlike `test`, `search` ignores the position that a global RegExp remembers.
  return (key) =>
    list.some((each) => (typeof each === 'string' ? each === key : key.search(each) >= 0));
}

function takesCallbackByDefault(object: object, key: string, fn: Callable): boolean {
  const isEmitter = hasMethod(object, 'on') && hasMethod(object, 'emit');
  const inherited = isEmitter ? EventEmitter.prototype : Object.prototype;
  return !(key in inherited || /.(Sync|Stream)$/.test(key) || isClass(fn));
}

/** Checks `include` and `exclude`, and returns what they select of `object`. */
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
