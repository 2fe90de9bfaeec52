import type { generateKeyPair } from 'node:crypto';
import type { readv, writev } from 'node:fs';
import type { pipeline } from 'node:stream';
import type { TimerOptions } from 'node:timers';
import type { promisify } from 'node:util';
import type { CancellablePromise } from '../../core/cancellable-promise.js';
import type { Overloads, Signature } from '../../core/overloads.js';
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

/** The promise form of one overload, or `never` if it does not end in a callback. */
type WithoutCallback<S extends Signature, Multi, ErrorFirst> = (
  S['args'] extends [...unknown[], unknown] ? S['args'] : Required<S['args']>
) extends [...infer Head, infer Last]
  ? NonNullable<Last> extends (...args: infer A) => unknown
    ? {
        args: Head;
        result: CancellablePromise<Value<Results<A, ErrorFirst>, Multi>>;
      }
    : never
  : never;

/** Keeps what else the promise carries, such as the `child` of `exec`. */
type MadeCancellable<R> = R extends { child: infer Child }
  ? CancellablePromise<Awaited<R>> & { child: Child }
  : CancellablePromise<Awaited<R>>;

type ToFunction<S> = [S] extends [never]
  ? unknown
  : S extends Signature
    ? (...args: S['args']) => S['result']
    : never;

type FromCallbacks<List, Multi, ErrorFirst, Built = unknown> = List extends [
  infer S extends Signature,
  ...infer Rest,
]
  ? FromCallbacks<
      Rest,
      Multi,
      ErrorFirst,
      Built & ToFunction<WithoutCallback<S, Multi, ErrorFirst>>
    >
  : Built;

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
    : FromCallbacks<Overloads<F>, Multi, ErrorFirst>;

/** The promise form of `F`, with unknown arguments and result where its type shows no callback. */
export type Promisified<F, Multi, ErrorFirst> = [unknown] extends [
  PromiseForm<F, Multi, ErrorFirst>,
]
  ? Untyped
  : PromiseForm<F, Multi, ErrorFirst>;

type ResultOf<F> = Overloads<F>[number] extends { result: infer R } ? R : unknown;

/** Options that carry `multiArgs` and `errorFirst` into the types, and type the hooks after `F`. */
export type PromisifyOptions<F, Multi, ErrorFirst> = CallbackOptions<
  Awaited<ResultOf<Promisified<F, Multi, ErrorFirst>>>,
  ResultOf<F>
> & { multiArgs?: Multi | undefined; errorFirst?: ErrorFirst | undefined };
