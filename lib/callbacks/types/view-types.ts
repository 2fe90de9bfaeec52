import type { EventEmitter } from 'node:events';
import type { Patterns } from '../view/method-selection.js';
import type { AnyFunction, OwnProperties, PromiseForm, Promisified } from './promisified-types.js';

type Class = abstract new (...args: never) => unknown;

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

/** `T` is looked at last, and only for the names of an emitter: for `this` the answer stays open. */
type ByDefault<T, K, F> = K extends
  `${string}${'Sync' | 'Stream'}` | keyof typeof Object.prototype | symbol
  ? 'no'
  : F extends Class
    ? 'no'
    : K extends keyof EventEmitter
      ? T extends { on: AnyFunction; emit: AnyFunction }
        ? 'no'
        : 'yes'
      : 'yes';

type Selected<T, K, F, Include, Exclude> =
  Lists<Exclude, K> extends 'yes'
    ? 'no'
    : Include extends Patterns
      ? Lists<Include, K>
      : ByDefault<T, K, F> extends 'no'
        ? 'no'
        : Lists<Exclude, K> extends 'maybe'
          ? 'maybe'
          : 'yes';

/**
 * A selected function that takes no callback would never settle, so it is not callable: `exclude` it.
 * Where a RegExp hides the selection, taking a callback is the best guess at it.
 */
type Adapted<F, Selection, Multi, ErrorFirst> = Selection extends 'no'
  ? F
  : [unknown] extends [PromiseForm<F, Multi, ErrorFirst>]
    ? Selection extends 'maybe'
      ? F
      : unknown
    : PromiseForm<F, Multi, ErrorFirst> & OwnProperties<F>;

type Member<T, K, F, Include, Exclude, Multi, ErrorFirst> = F extends AnyFunction
  ? Adapted<F, Selected<T, K, F, Include, Exclude>, Multi, ErrorFirst>
  : F;

type Main<T, Multi, ErrorFirst> = T extends new (...args: infer A) => infer R
  ? new (...args: A) => R
  : T extends AnyFunction
    ? [unknown] extends [PromiseForm<T, Multi, ErrorFirst>]
      ? Promisified<Function>
      : PromiseForm<T, Multi, ErrorFirst>
    : unknown;

/** What `promisifyAll` makes of `T`. For `any`, the last part makes it `any`. */
export type View<T, Include = undefined, Exclude = undefined, Multi = false, ErrorFirst = true> = {
  [K in keyof T]: Member<T, K, T[K], Include, Exclude, Multi, ErrorFirst>;
} & Main<T, Multi, ErrorFirst> &
  (unknown extends T ? T : unknown);
