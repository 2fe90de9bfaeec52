import type { Overloads } from '../../core/overloads.js';
import type { CoreEventMap } from './core-event-maps.js';

declare const eventMap: unique symbol;

declare global {
  namespace NodeJS {
    // `infer` cannot recover the map from a subclass of EventEmitter<Map>, but it can read a property.
    // The default map must give `any`, or typed emitters would stop being assignable to plain ones.
    interface EventEmitter<T> {
      /** For type inference only: it does not exist at run time. */
      // oxlint-disable-next-line typescript/no-explicit-any
      readonly [eventMap]?: [T] extends [[never]] ? any : T;
    }
  }
}

/** One event name or several. */
export type Names<N> = N | readonly N[];
/** Carries the value of `multiArgs` into the result type. */
export type MultiArgs<M> = { multiArgs?: M | undefined };
/** Options whose filter narrows the result. */
export type Guarded<T, R extends T> = { filter: (value: T) => value is R };

type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never;
type Or<A, B> = [A] extends [never] ? B : A;
type NoAny<T> = 0 extends 1 & T ? unknown : T;

// Each way of finding an event's arguments gives `never` where it does not apply.

type FromMap<Events, N> = [unknown] extends [Events]
  ? never
  : N extends keyof Events
    ? Extract<Events[N], readonly unknown[]>
    : never;

type DeclaredMap<E> = typeof eventMap extends keyof E ? Required<E>[typeof eventMap] : unknown;

/** A generic `on` shows as one overload with every name and the union of all their arguments. */
type Unmixed<Name, Args extends unknown[]> =
  true extends IsUnion<Name>
    ? true extends IsUnion<Args> | IsUnion<Args[0]>
      ? never
      : Args
    : Args;

type FromOverloads<List, N> = List extends [{ args: infer Args }, ...infer Rest]
  ? Args extends [infer Name, (...args: infer Found) => unknown, ...unknown[]]
    ? string extends Name
      ? FromOverloads<Rest, N>
      : N extends Name
        ? Unmixed<Name, Found>
        : FromOverloads<Rest, N>
    : FromOverloads<Rest, N>
  : never;

type FromHandlerProperty<E, N> =
  E extends Record<`on${N & string}`, ((event: infer Event) => unknown) | null> ? [Event] : never;

/** Follows the method that is used at run time: `on` and `addEventListener` pass different things. */
type FromMethods<E, N> = E extends { on: infer On; off: unknown }
  ? FromOverloads<Overloads<On>, N>
  : E extends { addListener: infer Add; removeListener: unknown }
    ? FromOverloads<Overloads<Add>, N>
    : N extends string
      ? FromHandlerProperty<E, N>
      : never;

/** The arguments of event `N` on emitter `E`; `unknown[]` where the types do not tell. */
type EventArgs<E, N> = 0 extends 1 & E
  ? unknown[]
  : E extends unknown
    ? N extends unknown
      ? Or<
          FromMap<CoreEventMap<E>, N>,
          Or<FromMap<DeclaredMap<E>, N>, Or<FromMethods<E, N>, unknown[]>>
        >
      : never
    : never;

type Arguments<A> = { -readonly [K in keyof A]: NoAny<A[K]> };
type First<A> = A extends readonly [] ? undefined : NoAny<A[0 & keyof A]>;

/** What a wait for event `N` on `E` gives: its first argument or, if `M`, all of them. */
export type EventValue<E, N, M> = M extends true
  ? Arguments<EventArgs<E, N>>
  : First<EventArgs<E, N>>;

/** Lets a filter's annotation state an event's type only where it would not contradict a known one. */
export type IfUnknown<E, N> = unknown extends EventValue<E, N, false> ? unknown : never;
