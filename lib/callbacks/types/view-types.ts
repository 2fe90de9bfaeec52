import type { EventEmitter } from 'node:events';
import type { Patterns } from '../view/method-selection.js';
import type { AnyFunction, PromiseForm, Promisified } from './promisified-types.js';

type Class = abstract new (...args: never) => unknown;

type PassedByDefault<T> =
  | `${string}${'Sync' | 'Stream'}`
  | keyof typeof Object.prototype
  | (T extends { on: AnyFunction; emit: AnyFunction } ? keyof EventEmitter : never);

/** Whether a list names `K`. A RegExp, or a string that is not a literal, may or may not. */
type Lists<List, K> = List extends Patterns
  ? string extends List[number]
    ? 'maybe'
    : K extends List[number]
      ? 'yes'
      : RegExp extends List[number]
        ? 'maybe'
        : 'no'
  : 'no';

type Selected<T, K extends keyof T, Include, Exclude> =
  Lists<Exclude, K> extends 'yes'
    ? 'no'
    : Include extends Patterns
      ? Lists<Include, K>
      : K extends PassedByDefault<T> | symbol
        ? 'no'
        : T[K] extends Class
          ? 'no'
          : Lists<Exclude, K> extends 'maybe'
            ? 'maybe'
            : 'yes';

/**
 * A selected function that takes no callback would never settle, so it is not callable: `exclude` it.
 * Where a RegExp hides the selection, taking a callback is the best guess at it.
 */
type Member<F, Selection, Multi, ErrorFirst> = F extends AnyFunction
  ? Selection extends 'no'
    ? F
    : [unknown] extends [PromiseForm<F, Multi, ErrorFirst>]
      ? Selection extends 'maybe'
        ? F
        : unknown
      : PromiseForm<F, Multi, ErrorFirst>
  : F;

/** What `promisifyAll` makes of `T`. */
export type View<T, Include, Exclude, Multi, ErrorFirst> = unknown extends T
  ? T
  : {
      [K in keyof T]: Member<T[K], Selected<T, K, Include, Exclude>, Multi, ErrorFirst>;
    } & (T extends new (...args: infer A) => infer R
      ? new (...args: A) => R
      : T extends AnyFunction
        ? Promisified<T, Multi, ErrorFirst>
        : unknown);
