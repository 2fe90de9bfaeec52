// These types infer an event's payload in two steps. They first turn the emitter into a map from
// event names to arguments, and then look up the name. Because the map is a plain object type,
// TypeScript can write it into a user's declaration file without naming our helper types.
import type { Overloads, Same } from '../../core/arguments/overloads.js';
import type { Emitter } from '../listening/emitter.js';
import type { CoreEventMap } from './core-event-maps.js';

declare global {
  namespace NodeJS {
    // Adds a type-only property from which the event map of an `EventEmitter` subclass can be
    // inferred. The `| {}` keeps the property from making emitters incompatible with each other.
    interface EventEmitter<T> {
      /** For type inference only: it does not exist at run time. */
      readonly '~events'?: { map: T } | {};
    }
  }
}

type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never;
type NoAny<A> = { -readonly [K in keyof A]: 0 extends 1 & A[K] ? unknown : A[K] };
type Takes<A> = (...args: Extract<A, unknown[]>) => void;
type ArgumentsOf<F> = F extends (...args: infer A) => unknown ? A : never;
type OrUnknown<A> = [A] extends [never] ? unknown[] : A;

// The types in this section handle emitters with one overload of `on` for each event, such as ws.

/**
 * Maps the event names of one overload of `on` to their arguments.
 *
 * If both the name and the arguments are unions, the overload is generic, and we cannot tell which
 * arguments go with which name. We then look the names up among Node's own event maps.
 */
type ByName<Name, Args extends unknown[]> = string extends Name
  ? never
  : true extends IsUnion<Name> & (IsUnion<Args> | IsUnion<Args[0]>)
    ? { name: keyof CoreEventMap<Name>; map: CoreEventMap<Name>; among: Args }
    : { name: Name; map: Record<Name & PropertyKey, Args>; among: Args };

type Rows<S> = S extends { args: [infer Name, infer Listener, ...unknown[]] }
  ? ByName<Name, ArgumentsOf<Listener>>
  : never;

type Cell<Row, N> = Row extends { map: infer Events; among: infer Args }
  ? N extends keyof Events
    ? NoAny<Extract<Events[N], Args>>
    : never
  : never;

type NamesOf<Row> = Row extends { name: infer Name } ? Name & PropertyKey : never;

type FromRows<Row> = [Row] extends [never] ? {} : { [N in NamesOf<Row>]: OrUnknown<Cell<Row, N>> };

// The types in this section handle emitters with one generic `on`, such as eventemitter3 and
// socket.io. For such an emitter, TypeScript can infer only the union of all events' argument
// lists. To find one event's list, we check which lists `on` accepts for that event's listener.

type Unknowns<A> = { [K in keyof A]-?: unknown };
type CanListen<On, N, A> = On extends (name: N, listener: Takes<A>) => unknown ? true : false;

type Fitting<On, Listeners, N, A> = A extends unknown[]
  ? Listeners extends (name: N) => Takes<A>[]
    ? [CanListen<On, N, A>, CanListen<On, N, Unknowns<A>>] extends [true, true]
      ? CanListen<On, N, [...Unknowns<A>, unknown]> extends true
        ? number extends A['length']
          ? A
          : never
        : A
      : never
    : never
  : never;

/**
 * The names of socket.io's built-in events. Their argument types cannot be inferred, so we try each
 * of the argument lists in `SocketIoGuesses`.
 */
type SocketIoNames = 'connect' | 'connection' | 'connect_error' | 'disconnect' | 'disconnecting';
type SocketIoGuesses<E> =
  | []
  | [error: Error]
  | (E extends { use(middleware: (socket: infer Socket) => void): unknown }
      ? [socket: Socket]
      : never)
  | (E extends { _onclose: infer OnClose } ? ArgumentsOf<OnClose> : never);

type FromCandidates<On, Listeners, Names, Candidates> = [Names] extends [never]
  ? {}
  : { [N in Names & PropertyKey]: OrUnknown<Fitting<On, Listeners, N, NoAny<Candidates>>> };

type FromGenericOn<E, On, Name, Args> = E extends { listeners: infer Listeners }
  ? string extends Name
    ? E extends { timeout(ms: number): unknown }
      ? FromCandidates<On, Listeners, SocketIoNames, SocketIoGuesses<E>>
      : {}
    : FromCandidates<On, Listeners, Name, Args>
  : FromRows<ByName<Name, Extract<Args, unknown[]>>>;

// The types in this section choose how to infer the events of a given emitter.

type Declared<E> = '~events' extends keyof E
  ? Extract<E['~events'], { map: unknown }>['map']
  : unknown;

type WithDeclared<E, Events> = [unknown] extends [Declared<E>]
  ? Events
  : Declared<E> extends [never]
    ? Events
    : Declared<E> & Omit<Events, keyof Declared<E>>;

// Each version of @types/node constrains the event map differently, so the constraint is not
// checked here. `Events` was read from an `EventEmitter`, so it already satisfies the constraint.
// oxlint-disable-next-line typescript/ban-ts-comment
/** @ts-ignore */
type InheritedOn<Events> = ArgumentsOf<NodeJS.EventEmitter<Events>['on']>;

/**
 * Maps the event names of the emitter `E` to their arguments, by reading `On`, the type of its `on`
 * method. If `Previous` and `Last` differ, `on` has overloads, and the events are read from those
 * overloads.
 */
type FromMethod<E, On> = On extends {
  (...args: infer Previous): unknown;
  (...args: infer Last): unknown;
}
  ? Same<Previous, Last> extends false
    ? WithDeclared<E, FromRows<Rows<Overloads<On>[number]>>>
    : Same<Last, InheritedOn<Declared<E>>> extends true
      ? Declared<E>
      : WithDeclared<E, FromGenericOn<E, On, Last[0], ArgumentsOf<Last[1]>>>
  : {};

type FromHandlers<E> = {
  [K in keyof E as K extends `on${infer Name}` ? Name : never]: OrUnknown<NoAny<ArgumentsOf<E[K]>>>;
};

/**
 * Maps the event names of the emitter type `E` to their arguments. The types are chosen to match
 * the method that awaitkit calls at run time, such as `on` or `addEventListener`.
 */
export type EventsOf<E> = E extends { on: infer On; off: unknown }
  ? FromMethod<E, On>
  : E extends { addListener: infer Add; removeListener: unknown }
    ? FromMethod<E, Add>
    : E extends { addEventListener: unknown; removeEventListener: unknown }
      ? FromHandlers<E>
      : E extends { on: infer Add } | { addListener: infer Add }
        ? FromMethod<E, Add>
        : FromHandlers<E>;

type Telling = `on${string}` | `${'add' | 'remove'}${string}Listener` | 'off' | 'listeners';

/**
 * The type of an `emitter` parameter whose argument has a generic type, such as `T extends Socket`.
 * The mapped type makes TypeScript infer `E` as the constraint, here `Socket`, whose events are
 * known.
 */
export type EmitterLike<E> =
  | ({ [K in keyof E & (Telling | '~events' | 'use' | 'timeout' | '_onclose')]: E[K] } & {
      /** This property never exists. It is declared only so that TypeScript infers `E`. */
      '~inferred': never;
    })
  | Emitter;

type ValueOf<A, Multi> = A extends readonly unknown[]
  ? Multi extends true
    ? { -readonly [K in keyof A]: A[K] }
    : A extends readonly []
      ? undefined
      : A[0]
  : Multi extends true
    ? unknown[]
    : unknown;

/**
 * The result of waiting for the event `N`. It is the event's first argument, or all of its
 * arguments if `Multi` is true.
 */
export type EventValue<Events, N, Multi = false> = N extends unknown
  ? Events extends unknown
    ? ValueOf<0 extends 1 & Events ? unknown : N extends keyof Events ? Events[N] : unknown, Multi>
    : never
  : never;
