import type { generateKeyPair } from 'node:crypto';
import type { readv, writev } from 'node:fs';
import type { pipeline } from 'node:stream';
import type { TimerOptions } from 'node:timers';
import type { promisify } from 'node:util';
import type { Overloads, Signature } from '../../core/arguments/overloads.js';
import type { CancellablePromise } from '../../core/cancellable-promise.js';
import type { CallbackOptions } from '../calling/callback-options.js';

/** Any function, whatever it takes. */
export type AnyFunction = (...args: never) => unknown;

/** A promisified function whose arguments and result are unknown. */
type Untyped = (...args: unknown[]) => CancellablePromise<unknown>;

type Results<A, ErrorFirst> = [ErrorFirst] extends [false]
  ? A
  : A extends [unknown?, ...infer Rest]
    ? Rest
    : never;

/**
 * The value that a promisified call resolves with. For a callback such as `(error, result?)`, the
 * result is treated as required. The callback omits the result only on failure, and then the
 * promise rejects.
 */
type Value<R, Multi> = Multi extends true ? R : R extends [] ? void : Required<R>[0 & keyof R];

type FirstOf<F> = NonNullable<F> extends (...args: infer A) => unknown ? A[0] : never;

/** Whether a callback's first parameter can be an error. */
type TakesError<F> = [FirstOf<F>] extends [never]
  ? false
  : unknown extends FirstOf<F>
    ? true
    : [Extract<FirstOf<F>, { message: string }>] extends [never]
      ? false
      : true;

/** Removes the last parameter from a parameter list. Optional parameters stay optional. */
type Init<A> = A extends [...infer Head, unknown]
  ? Head
  : A extends [...infer Head, unknown?]
    ? Head
    : [];
type Last<A> = A extends [...unknown[], infer L]
  ? L
  : Required<A> extends [...unknown[], infer L]
    ? L
    : never;

/**
 * Removes the last parameter from a list if it is an extra callback that follows the error-first
 * callback. For example, bcryptjs takes `(..., callback, progressCallback)`. The error-first
 * callback is then last.
 */
type UpToResult<A, ErrorFirst> = [ErrorFirst, TakesError<Last<A>>] extends [true, false]
  ? [FirstOf<Last<A>>] extends [null | undefined]
    ? A
    : [0 extends 1 & Last<Init<A>> ? false : TakesError<Last<Init<A>>>] extends [true]
      ? Init<A>
      : A
  : A;

type HasNever<A> = A extends unknown[]
  ? { [K in keyof A]: [A[K]] extends [never] ? true : false }[number]
  : never;

type OpenProperties<P> = P extends Function | unknown[]
  ? P
  : { [K in keyof P]: [Required<P>[K]] extends [never] ? unknown : P[K] };

type OpenArguments<A> = { [K in keyof A]: [A[K]] extends [never] ? unknown : OpenProperties<A[K]> };

/**
 * Replaces `never` with `unknown` in the parameters of all overloads. TypeScript infers `never` for
 * some generic parameters, such as `values` of pg's `query`, and nothing could be passed for those.
 */
type Opened<List extends Signature[]> =
  true extends HasNever<List[number]['args']>
    ? { [K in keyof List]: { args: OpenArguments<List[K]['args']> } }
    : List;

/**
 * Promisifies one overload, whose parameters are `A`. The result is `unknown` if the last parameter
 * is not a callback.
 */
type WithoutCallback<A, Multi, ErrorFirst> = [Last<A>] extends [never]
  ? unknown
  : [NonNullable<Last<A>>] extends [(...args: infer R) => unknown]
    ? (...args: Init<A>) => CancellablePromise<Value<Results<R, ErrorFirst>, Multi>>
    : unknown;

/**
 * Finds the element type of a rest parameter, by dropping the fixed parameters before it one at a
 * time.
 */
type RestOf<A> = '0' extends keyof A
  ? A extends [unknown?, ...infer Rest]
    ? RestOf<Rest>
    : never
  : A[number & keyof A];

/** Picks the members of a union that look like error-first callbacks. */
type CallbacksIn<U> = U extends (...args: never) => infer Returned
  ? unknown extends FirstOf<U>
    ? never
    : [TakesError<U>, void] extends [true, Returned]
      ? U
      : never
  : never;

type Without<A, Callback> = { [K in keyof A]: Exclude<A[K], Callback> };

/**
 * Promisifies an overload whose rest parameter includes the callback, such as `del(...args: (string
 * | Callback)[])`. For other overloads, the result is `unknown`.
 */
type FromVariadic<A, Multi, ErrorFirst, Callback = CallbacksIn<RestOf<A>>> = [Callback] extends [
  never,
]
  ? unknown
  : [RestOf<A>] extends [Callback]
    ? unknown
    : WithoutCallback<[...Extract<Without<A, Callback>, unknown[]>, Callback], Multi, ErrorFirst>;

type Variadics<List, Multi, ErrorFirst> = List extends [{ args: infer A }, ...infer Rest]
  ? FromVariadic<A, Multi, ErrorFirst> & Variadics<Rest, Multi, ErrorFirst>
  : unknown;

/**
 * Combines two sets of overloads: `Fixed` has no rest parameters, and `Variadic` has them. `Fixed`
 * comes first, so that TypeScript prefers it.
 *
 * The last overload of `Fixed` is repeated at the end, because types such as `Parameters<F>` see
 * only the final overload. `& object` makes the copy differ from the original, so that TypeScript
 * does not drop it as a duplicate.
 */
type WithVariadics<Fixed, Variadic> = unknown extends Variadic
  ? Fixed
  : Fixed extends (...args: infer A) => infer R
    ? Fixed & Variadic & ((...args: A) => R & object)
    : Variadic;

/**
 * Turns a promise type into a `CancellablePromise`. The `child` property of `exec`'s promise is
 * kept.
 */
type MadeCancellable<R> = R extends { child: infer Child }
  ? CancellablePromise<Awaited<R>> & { child: Child }
  : CancellablePromise<Awaited<R>>;

/**
 * Builds the promise form of each overload in `List`.
 *
 * If an overload's last parameter is `any`, we have to guess that it is a callback. Such overloads
 * are collected in `Loose` and placed last, so that TypeScript prefers the others.
 */
type FromCallbacks<List, Multi, ErrorFirst, Built = unknown, Loose = unknown> = List extends [
  { args: infer A },
  ...infer Rest,
]
  ? 0 extends 1 & Last<A>
    ? FromCallbacks<
        Rest,
        Multi,
        ErrorFirst,
        Built,
        Loose & ((...args: Init<A>) => CancellablePromise<unknown>)
      >
    : FromCallbacks<
        Rest,
        Multi,
        ErrorFirst,
        Built & WithoutCallback<UpToResult<A, ErrorFirst>, Multi, ErrorFirst>,
        Loose
      >
  : Built & Loose;

/**
 * Builds the promisified type from a list of overloads. In generic code, `List` can be a union of
 * several lists. `List extends unknown` makes TypeScript convert each list separately. Without
 * that, TypeScript would refuse calls to the resulting type.
 */
type FromOverloads<List, Multi, ErrorFirst> = List extends unknown
  ? WithVariadics<FromCallbacks<List, Multi, ErrorFirst>, Variadics<List, Multi, ErrorFirst>>
  : never;

type FromPromises<List, Built = unknown> = List extends [infer S extends Signature, ...infer Rest]
  ? FromPromises<Rest, Built & ((...args: S['args']) => MadeCancellable<S['result']>)>
  : Built;

/**
 * Adds a generic overload for `fs.read` and `fs.write`, so that the result has the same type of
 * buffer as the argument.
 */
type BufferForms<List> = List extends [infer S extends Signature, ...infer Rest]
  ? [S['args'], Awaited<S['result']>] extends [
      [number, NodeJS.ArrayBufferView, ...infer More],
      infer R extends { buffer: unknown },
    ]
    ? <B extends NodeJS.ArrayBufferView>(
        fd: number,
        buffer: B,
        ...more: More
      ) => CancellablePromise<{ [K in keyof R]: K extends 'buffer' ? B : R[K] }>
    : BufferForms<Rest>
  : unknown;

/**
 * The promisified type of a function `F` that supplies its own promise version, `Custom`, for
 * `util.promisify`.
 *
 * Node's generic functions are special cases, because converting their overloads would lose their
 * type parameters. `generateKeyPair`, `pipeline`, `readv` and `writev` keep Node's own type. Their
 * promises have a `cancel` method, but that type does not show it.
 */
type FromCustom<F, Custom> = F extends typeof setTimeout
  ? <T = void>(delay?: number, value?: T, options?: TimerOptions) => CancellablePromise<T>
  : F extends typeof setImmediate
    ? <T = void>(value?: T, options?: TimerOptions) => CancellablePromise<T>
    : F extends typeof generateKeyPair | typeof pipeline | typeof readv | typeof writev
      ? Custom
      : BufferForms<Overloads<Custom>> & FromPromises<Overloads<Custom>>;

type CustomOf<F> = F extends { [promisify.custom]: infer Custom }
  ? Custom
  : F extends { __promisify__: infer Custom }
    ? Custom
    : never;

/** Promisifies each overload of `F`. The result is `unknown` if no overload takes a callback. */
export type PromiseForm<F, Multi, ErrorFirst> = 0 extends 1 & F
  ? Untyped
  : [Multi, ErrorFirst, [CustomOf<F>] extends [never] ? 'plain' : 'custom'] extends [
        false,
        true,
        'custom',
      ]
    ? FromCustom<F, CustomOf<F>>
    : FromOverloads<Opened<Overloads<F>>, Multi, ErrorFirst>;

type OwnKeys<F> = Exclude<keyof F & string, '__promisify__' | keyof Function>;

/**
 * The types of a function's own properties, such as `realpath.native`. The promisified function has
 * them too.
 */
export type OwnProperties<F> = [OwnKeys<F>] extends [never]
  ? unknown
  : 0 extends 1 & F
    ? unknown
    : Pick<F, OwnKeys<F>>;

/**
 * The type of `F` once it is promisified. If `F` declares no callback, the arguments and result are
 * `unknown`. If `F` is a type parameter, its constraint is used.
 */
export type Promisified<F, Multi = false, ErrorFirst = true> = F extends unknown
  ? ([unknown] extends [PromiseForm<F, Multi, ErrorFirst>]
      ? Untyped
      : PromiseForm<F, Multi, ErrorFirst>) &
      OwnProperties<F>
  : never;

type ResultOf<F> = Overloads<F>[number] extends { result: infer R } ? R : unknown;

/** The options of `promisify`. The arguments of the hooks are typed from `F`. */
export type PromisifyOptions<F, Multi, ErrorFirst> = CallbackOptions<
  Awaited<ResultOf<Promisified<F, Multi, ErrorFirst>>>,
  ResultOf<F>
> & { multiArgs?: Multi | undefined; errorFirst?: ErrorFirst | undefined };
