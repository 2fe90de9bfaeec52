// An emitter's type is first reduced to a map from names to arguments, and only that map is combined
// with the name. So a declaration that is generic in the name shows the map, and none of this.
import type { Overloads, Same } from '../../core/arguments/overloads.js';
import type { Emitter } from '../listening/emitter.js';
import type { CoreEventMap } from './core-event-maps.js';

declare global {
  namespace NodeJS {
    // `infer` cannot recover the map from a subclass of EventEmitter<Map>, but it can read a property.
    // Any declaration can spell a string key, and with `{}` it has no say in what is assignable.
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

// An overload of `on` for each event, as in ws.

/** A generic overload shows as one with every name and the union of all their arguments. */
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

// One generic `on`, as in typed-emitter, eventemitter3 and socket.io. `infer` gives only the arguments
// of all events, mixed. But a comparison does instantiate a generic signature, so each is tried.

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

/** The default map of socket.io takes every name, and so hides its own events. These may be theirs. */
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

// The choice among them.

type Declared<E> = '~events' extends keyof E
  ? Extract<E['~events'], { map: unknown }>['map']
  : unknown;

type WithDeclared<E, Events> = [unknown] extends [Declared<E>]
  ? Events
  : Declared<E> extends [never]
    ? Events
    : Declared<E> & Omit<Events, keyof Declared<E>>;

// Each version of @types/node constrains the map in its own way, and this one came from there.
// oxlint-disable-next-line typescript/ban-ts-comment
/** @ts-ignore */
type InheritedOn<Events> = ArgumentsOf<NodeJS.EventEmitter<Events>['on']>;

/** With one signature, both patterns get it. */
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
 * The events of an emitter's type, as a map from names to arguments. It follows the method that is
 * used at run time, since `on` and `addEventListener` may pass different things.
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
 * An emitter as a parameter. Given `this` or a type parameter, `E` is inferred as the members of its
 * constraint that tell of events, on which `EventsOf` can be worked out.
 */
export type EmitterLike<E> =
  | ({ [K in keyof E & (Telling | '~events' | 'use' | 'timeout' | '_onclose')]: E[K] } & {
      /** Nothing has it: this half only infers. */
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

/** What a wait for event `N` of a map resolves with: its first argument or, if `Multi`, all of them. */
export type EventValue<Events, N, Multi = false> = N extends unknown
  ? Events extends unknown
    ? ValueOf<0 extends 1 & Events ? unknown : N extends keyof Events ? Events[N] : unknown, Multi>
    : never
  : never;
