import type { EventEmitter } from 'node:events';
import type { Patterns } from '../view/method-selection.js';
import type { AnyFunction, OwnProperties, PromiseForm, Promisified } from './promisified-types.js';

type Class = abstract new (...args: never) => unknown;

/** Whether a list includes the name `K`. It is `'maybe'` for a RegExp or a non-literal string. */
type Lists<List, K> = List extends Patterns
  ? string extends List[number]
    ? 'maybe'
    : K extends List[number]
      ? 'yes'
      : RegExp extends List[number]
        ? 'maybe'
        : 'no'
  : 'no';

/**
 * Whether method `K` is promisified by default. `T` is tested last, and only for the names of
 * emitter methods, because TypeScript cannot resolve a condition on `T` when `T` is `this`.
 */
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
 * The type of one method in the view. A promisified function that takes no callback would never
 * settle, so it is typed as `unknown`, and the user should `exclude` it. If a RegExp makes the
 * selection unknown, a function is assumed to be promisified if it takes a callback.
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

/** The type that `promisifyAll` returns for `T`. If `T` is `any`, so is the result. */
export type View<T, Include = undefined, Exclude = undefined, Multi = false, ErrorFirst = true> = {
  [K in keyof T]: Member<T, K, T[K], Include, Exclude, Multi, ErrorFirst>;
} & Main<T, Multi, ErrorFirst> &
  (unknown extends T ? T : unknown);
