import { invalidType } from '../core/arguments/checks.js';
import { warnOfUnknownOptions } from '../core/arguments/unknown-options.js';
import { isObject } from '../core/values/foreign-values.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import {
  CALLBACK_OPTIONS,
  type CallbackOptions,
  checkCallbackOptions,
} from './calling/callback-options.js';
import { type Callable, promisifyMember } from './calling/promisify-function.js';
import type { View } from './types/view-types.js';
import { createView } from './view/create-view.js';
import { Members } from './view/members.js';
import { isClass, type Patterns, selectMethods } from './view/method-selection.js';

/** The options of `promisifyAll`. All but `include` and `exclude` apply to each call. */
export interface PromisifyAllOptions<Include, Exclude, Multi, ErrorFirst> extends Omit<
  CallbackOptions,
  'multiArgs' | 'errorFirst'
> {
  /** Promisify only these. Default: all but classes, `*Sync`, `*Stream` and built-in methods. */
  include?: Include;
  /** Leave these methods unchanged, even if `include` lists them. Default: none. */
  exclude?: Exclude;
  /** Resolve with all results as an array. Default: `false`. */
  multiArgs?: Multi | undefined;
  /** Callbacks take an error first. Default: `true`. */
  errorFirst?: ErrorFirst | undefined;
}

/**
 * Returns a live view of a module or instance in which callback methods return cancellable promises.
 * Methods stay bound to the original, which is not changed. Bad arguments throw.
 *
 * @example
 * const files = promisifyAll(fs, { timeout: 5000 });
 * const text = await files.readFile('notes.txt', 'utf8');
 */
export function promisifyAll<
  T extends object,
  const Include extends readonly (string | RegExp)[] | undefined = undefined,
  const Exclude extends readonly (string | RegExp)[] | undefined = undefined,
  Multi extends boolean = false,
  ErrorFirst extends boolean = true,
>(
  object: T,
  options?: PromisifyAllOptions<Include, Exclude, Multi, ErrorFirst>,
): View<T, Include, Exclude, Multi, ErrorFirst>;
export function promisifyAll(
  object: object,
  options: PromisifyAllOptions<Patterns, Patterns, boolean, boolean> = NO_OPTIONS,
): unknown {
  if (!isObject(object)) throw invalidType('object', 'an object or a function', object);
  checkCallbackOptions(options);
  const own = [...CALLBACK_OPTIONS, 'include', 'exclude'];
  warnOfUnknownOptions({ caller: 'promisifyAll', own }, options);
  const settings = { ...options };
  const selection = selectMethods(object, options.include, options.exclude);
  const main = typeof object === 'function' ? (object as Callable) : undefined;
  return createView(
    object,
    new Members(object, selection, settings),
    main && (isClass(main) ? main : promisifyMember(main, settings)),
  );
}
