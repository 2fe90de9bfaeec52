import type { EventEmitter } from 'node:events';
import type { Patterns } from '../view/method-selection.js';
import type { AnyFunction, OwnProperties, PromiseForm, Promisified } from './promisified-types.js';

type Class = abstract new (...args: never) => unknown;

/**
 * Whether an `include` or `exclude` list has the name `K`. The result is `'maybe'` if the list has
 * a RegExp or a plain `string`.
 */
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
 * Whether the method `K` is promisified by default. The test on `T` comes last, so that most
 * methods never reach it. Inside a class, as in `promisifyAll(this)`, `T` is the `this` type, which
 * TypeScript cannot test.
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
 * The type of one method in the result of `promisifyAll`.
 *
 * `Selection` says whether the method is promisified: `'yes'`, `'no'`, or `'maybe'` if a RegExp
 * decides at run time. With `'yes'`, a method that takes no callback becomes `unknown`. This
 * reminds the user to `exclude` the method.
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
