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

/** A call that nothing is known about. */
type Untyped = (...args: unknown[]) => CancellablePromise<unknown>;

type Results<A, ErrorFirst> = [ErrorFirst] extends [false]
  ? A
  : A extends [unknown?, ...infer Rest]
    ? Rest
    : never;

/** In `(error, result?)` the result is optional for the error's sake: success has one. */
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

/** Takes the last parameter off, and leaves the others as optional as they were. */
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

/** A callback for progress may follow the one for the result. */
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
 * What depends on a type parameter can come out as `never`, as the values of pg's `query` do. In a
 * function that shows this, such parameters and their properties take anything.
 */
type Opened<List extends Signature[]> =
  true extends HasNever<List[number]['args']>
    ? { [K in keyof List]: { args: OpenArguments<List[K]['args']> } }
    : List;

/** The promise form of an overload with these parameters; `unknown` if they end in no callback. */
type WithoutCallback<A, Multi, ErrorFirst> = [Last<A>] extends [never]
  ? unknown
  : [NonNullable<Last<A>>] extends [(...args: infer R) => unknown]
    ? (...args: Init<A>) => CancellablePromise<Value<Results<R, ErrorFirst>, Multi>>
    : unknown;

/** The element of a rest parameter. Only where there are no others does a list have no key `'0'`. */
type RestOf<A> = '0' extends keyof A
  ? A extends [unknown?, ...infer Rest]
    ? RestOf<Rest>
    : never
  : A[number & keyof A];

/** The members of a union whose first parameter is declared as an error, and that need return nothing. */
type CallbacksIn<U> = U extends (...args: never) => infer Returned
  ? unknown extends FirstOf<U>
    ? never
    : [TakesError<U>, void] extends [true, Returned]
      ? U
      : never
  : never;

type Without<A, Callback> = { [K in keyof A]: Exclude<A[K], Callback> };

/** The promise form of an overload such as `del(...args: (string | Callback)[])`; `unknown` for any other. */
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
 * Adds the variadic overloads, which are tried last. `Parameters` and `call` see only the very last overload,
 * so the last of the others follows again, with an `& object` that keeps it from being merged.
 */
type WithVariadics<Fixed, Variadic> = unknown extends Variadic
  ? Fixed
  : Fixed extends (...args: infer A) => infer R
    ? Fixed & Variadic & ((...args: A) => R & object)
    : Variadic;

/** Keeps what else the promise carries, such as the `child` of `exec`. */
type MadeCancellable<R> = R extends { child: infer Child }
  ? CancellablePromise<Awaited<R>> & { child: Child }
  : CancellablePromise<Awaited<R>>;

/** A last parameter of type `any` may be a callback. Its overload must not hide one that says so. */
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

/** In generic code the list is one of several. Only a type that distributes over those can be called there. */
type FromOverloads<List, Multi, ErrorFirst> = List extends unknown
  ? WithVariadics<FromCallbacks<List, Multi, ErrorFirst>, Variadics<List, Multi, ErrorFirst>>
  : never;

type FromPromises<List, Built = unknown> = List extends [infer S extends Signature, ...infer Rest]
  ? FromPromises<Rest, Built & ((...args: S['args']) => MadeCancellable<S['result']>)>
  : Built;

/** `fs.read` and `fs.write` give back the buffer that they were given. */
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
 * Type parameters do not survive the mapping, so Node's generic functions are taken one by one. The
 * intricate ones keep their own type: the value is exact, and the promise shows no `cancel`.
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

/** The promise form of `F`, overload by overload; `unknown` if no overload takes a callback. */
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

/** A function's own properties, such as `realpath.native`, which its promise form keeps. */
export type OwnProperties<F> = [OwnKeys<F>] extends [never]
  ? unknown
  : 0 extends 1 & F
    ? unknown
    : Pick<F, OwnKeys<F>>;

/**
 * The promise form of `F`, with unknown arguments and result where its type shows no callback. It
 * distributes over `F`, so that a method of `this` or of a type parameter has that of its constraint.
 */
export type Promisified<F, Multi = false, ErrorFirst = true> = F extends unknown
  ? ([unknown] extends [PromiseForm<F, Multi, ErrorFirst>]
      ? Untyped
      : PromiseForm<F, Multi, ErrorFirst>) &
      OwnProperties<F>
  : never;

type ResultOf<F> = Overloads<F>[number] extends { result: infer R } ? R : unknown;

/** Options that carry `multiArgs` and `errorFirst` into the types, and type the hooks after `F`. */
export type PromisifyOptions<F, Multi, ErrorFirst> = CallbackOptions<
  Awaited<ResultOf<Promisified<F, Multi, ErrorFirst>>>,
  ResultOf<F>
> & { multiArgs?: Multi | undefined; errorFirst?: ErrorFirst | undefined };
