// Everything here is exported with an inferred type, so that it reaches the declarations.
import { EventEmitter } from 'node:events';
import net from 'node:net';
import {
  type CancellablePromise,
  iterateEvents,
  promisify,
  promisifyAll,
  waitForEvent,
} from 'awaitkit';
import { expectTypeOf } from 'expect-type';

export class Plain extends EventEmitter {
  ready() {
    return waitForEvent(this, 'ready');
  }
  named<K extends string>(name: K) {
    return waitForEvent(this, name);
  }
  stated() {
    return waitForEvent(this, 'count', { filter: (count: number) => count > 1 });
  }
}
expectTypeOf(new Plain().ready()).toEqualTypeOf<CancellablePromise<unknown>>();
expectTypeOf(await new Plain().named('length')).toBeUnknown();
expectTypeOf(await new Plain().stated()).toEqualTypeOf<number>();

export interface Events {
  ready: [port: number];
  item: [value: string | number];
  7: [boolean];
}

export class Typed extends EventEmitter<Events> {
  private secret = 1;
  get(key: string, done: (error: Error | null, value?: number) => void): void {
    done(null, key.length + this.secret);
  }
  async ready() {
    return (await waitForEvent(this, 'ready', { filter: (port) => port > 0 })) + 1;
  }
  texts() {
    return iterateEvents(this, 'item', { filter: (value) => typeof value === 'string' });
  }
  named<K extends keyof Events>(name: K) {
    return waitForEvent(this, name);
  }
  read() {
    return promisify(this, 'get')('a');
  }
  getter() {
    return promisify(this, 'get');
  }
  readThroughView() {
    return promisifyAll(this).get('a');
  }
  view() {
    return promisifyAll(this);
  }
  async wrong() {
    // @ts-expect-error: the port is a number
    await waitForEvent(this, 'ready', { filter: (port: string) => port === '' });
    // @ts-expect-error: the key is a string
    await promisify(this, 'get')(1);
  }
}
const typed = new Typed();
expectTypeOf(await typed.ready()).toEqualTypeOf<number>();
expectTypeOf(await typed.texts().toArray()).toEqualTypeOf<string[]>();
expectTypeOf(await typed.named('item')).toEqualTypeOf<string | number>();
expectTypeOf(await typed.read()).toEqualTypeOf<number>();
expectTypeOf(await typed.getter()('a')).toEqualTypeOf<number>();
expectTypeOf(await typed.readThroughView()).toEqualTypeOf<number>();
expectTypeOf(await typed.view().get('a')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(typed, 7)).toEqualTypeOf<boolean>();
expectTypeOf(await waitForEvent<Typed, 'ready'>(typed, 'ready')).toEqualTypeOf<number>();

export class Box<T> extends EventEmitter<{ value: [T] }> {
  next(): Promise<T> {
    return waitForEvent(this, 'value');
  }
}

export class Base<M extends Record<keyof M, unknown[]>> extends EventEmitter<M> {
  named<K extends keyof M>(name: K) {
    return waitForEvent(this, name);
  }
}
expectTypeOf(await new Base<Events>().named('ready')).toEqualTypeOf<number>();

export class Connection extends net.Socket {
  gone() {
    return waitForEvent(this, 'close');
  }
}
expectTypeOf(await new Connection().gone()).toEqualTypeOf<boolean>();

export class Target extends EventTarget {
  onprogress: ((event: MessageEvent) => void) | null = null;
  progress() {
    return waitForEvent(this, 'progress');
  }
}
expectTypeOf(await new Target().progress()).toEqualTypeOf<MessageEvent>();

// Type parameters
export const ready = <E extends Typed>(emitter: E) => waitForEvent(emitter, 'ready');
export const any = <E extends EventEmitter, N extends string>(emitter: E, name: N) =>
  waitForEvent(emitter, name);
export const mapped = <M extends Record<keyof M, unknown[]>, K extends keyof M>(
  emitter: EventEmitter<M>,
  name: K,
) => iterateEvents(emitter, name);
export const read = <T extends Typed>(store: T) => promisify(store, 'get')('a');
export const method = <T extends object, K extends keyof T>(object: T, key: K) =>
  promisify(object, key);
export const view = <T extends object>(object: T) => promisifyAll(object);
expectTypeOf(await ready(typed)).toEqualTypeOf<number>();
expectTypeOf(await any(new Plain(), 'a')).toBeUnknown();
expectTypeOf(await mapped(new EventEmitter<Events>(), 'ready').toArray()).toEqualTypeOf<number[]>();
expectTypeOf(await read(typed)).toEqualTypeOf<number>();
expectTypeOf(await method(typed, 'get')('a')).toEqualTypeOf<number>();
expectTypeOf(await view(typed).get('a')).toEqualTypeOf<number>();

// A union of emitters, and methods that were not made for each other
declare const either: Typed | EventEmitter<{ ready: [string] }>;
declare const mixed: {
  on(name: 'a', listener: (value: number) => void): void;
  removeListener(name: string, listener: unknown): void;
};
expectTypeOf(await waitForEvent(either, 'ready')).toEqualTypeOf<string | number>();
expectTypeOf(await waitForEvent(mixed, 'a')).toEqualTypeOf<number>();

// Code that has nothing to do with awaitkit
// oxlint-disable-next-line typescript/no-misused-spread
export const copy = { ...new net.Socket() };
