import type { ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import type http from 'node:http';
import type net from 'node:net';
import type { Interface } from 'node:readline';
import type { Worker } from 'node:worker_threads';
import { type CancellablePromise, fromSubscription, iterateEvents, waitForEvent } from 'awaitkit';
import { expectTypeOf } from 'expect-type';
import type { RawData, WebSocket, WebSocketServer } from 'ws';

declare const secret: unique symbol;
interface Events {
  item: [value: string | number, index: number];
  done: [];
  maybe: [reason?: string];
  [secret]: [boolean];
}
class Store extends EventEmitter<Events> {
  size = 0;
}
class BigStore extends Store {}
class Untyped extends EventEmitter {}
const isString = (value: unknown): value is string => typeof value === 'string';

// EventEmitter<Map> and its subclasses
declare const plain: EventEmitter<Events>;
const store = new BigStore();
expectTypeOf(waitForEvent(plain, 'item')).toEqualTypeOf<CancellablePromise<string | number>>();
expectTypeOf(await waitForEvent(store, 'item')).toEqualTypeOf<string | number>();
expectTypeOf(await waitForEvent(store, 'done')).toEqualTypeOf<undefined>();
expectTypeOf(await waitForEvent(store, 'maybe')).toEqualTypeOf<string | undefined>();
expectTypeOf(await waitForEvent(store, secret)).toEqualTypeOf<boolean>();
expectTypeOf(await waitForEvent(store, ['item', 'done'])).toEqualTypeOf<
  string | number | undefined
>();

// The augmentation changes nothing for users' own code.
await once(store, 'item');
await once(new Untyped(), 'anything');
export const widened: EventEmitter[] = [new Untyped(), store, plain];

// Options
expectTypeOf(await waitForEvent(store, 'item', { filter: isString })).toEqualTypeOf<string>();
expectTypeOf(
  await waitForEvent(store, 'item', { filter: (value) => typeof value === 'number' }),
).toEqualTypeOf<number>();
expectTypeOf(
  await waitForEvent(store, 'item', { filter: async (value) => value.toString() === '1' }),
).toEqualTypeOf<string | number>();
expectTypeOf(
  await waitForEvent(store, 'item', { multiArgs: true, filter: ([, index]) => index > 1 }),
).toEqualTypeOf<[value: string | number, index: number]>();
expectTypeOf(await iterateEvents(store, 'item', { filter: isString }).toArray()).toEqualTypeOf<
  string[]
>();
for await (const value of iterateEvents(store, 'item', { multiArgs: true, limit: 1 })) {
  expectTypeOf(value).toEqualTypeOf<[value: string | number, index: number]>();
}

// Node's own classes
declare const child: ChildProcess;
declare const netServer: net.Server;
declare const socket: net.Socket;
declare const httpServer: http.Server;
declare const worker: Worker;
declare const lines: Interface;
declare const signal: AbortSignal;
expectTypeOf(await waitForEvent(child, 'exit', { multiArgs: true })).toEqualTypeOf<
  [code: number | null, signal: NodeJS.Signals | null]
>();
expectTypeOf(await waitForEvent(child, 'error')).toEqualTypeOf<Error>();
expectTypeOf(await waitForEvent(netServer, 'connection')).toEqualTypeOf<net.Socket>();
expectTypeOf(await waitForEvent(netServer, 'listening')).toEqualTypeOf<undefined>();
expectTypeOf(await waitForEvent(socket, 'close')).toEqualTypeOf<boolean>();
expectTypeOf(await waitForEvent(httpServer, 'request')).toEqualTypeOf<http.IncomingMessage>();
expectTypeOf(await waitForEvent(httpServer, 'listening')).toEqualTypeOf<undefined>();
expectTypeOf(await waitForEvent(worker, 'exit')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(worker, 'message')).toBeUnknown();
expectTypeOf(await waitForEvent(lines, 'line')).toEqualTypeOf<string>();
expectTypeOf(await waitForEvent(signal, 'abort')).toEqualTypeOf<Event>();

// ws
declare const client: WebSocket;
declare const server: WebSocketServer;
expectTypeOf(await waitForEvent(client, 'message')).toEqualTypeOf<RawData>();
expectTypeOf(await waitForEvent(client, 'close')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(client, 'pong')).toEqualTypeOf<Buffer>();
expectTypeOf(await waitForEvent(server, 'connection')).toEqualTypeOf<WebSocket>();
expectTypeOf(await waitForEvent(server, 'listening')).toEqualTypeOf<undefined>();

// Unknown, never `any` or wrong, and the caller can state it
declare const generic: {
  on<K extends 'a' | 'b'>(name: K, listener: (value: { a: number; b: string }[K]) => void): void;
  off(name: string, listener: unknown): void;
};
declare const anything: any;
expectTypeOf(await waitForEvent(new Untyped(), 'a')).toBeUnknown();
expectTypeOf(await waitForEvent(new Untyped(), 'a', { multiArgs: true })).toEqualTypeOf<
  unknown[]
>();
expectTypeOf(await waitForEvent(socket, 'custom')).toBeUnknown();
expectTypeOf(await waitForEvent(client, 'custom')).toBeUnknown();
expectTypeOf(await waitForEvent(generic, 'a')).toBeUnknown();
expectTypeOf(await waitForEvent(anything, 'a')).toBeUnknown();
expectTypeOf(await waitForEvent(new EventTarget(), 'a')).toBeUnknown();
expectTypeOf(await waitForEvent(generic, 'b', { filter: isString })).toEqualTypeOf<string>();
expectTypeOf(
  await waitForEvent(generic, 'a', { filter: (n: number) => n > 0 }),
).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent<number>(generic, 'a')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent<[number]>(generic, 'a', { multiArgs: true })).toEqualTypeOf<
  [number]
>();
expectTypeOf(await iterateEvents<number>(generic, 'a').toArray()).toEqualTypeOf<number[]>();

// @ts-expect-error: not an emitter
await waitForEvent({}, 'a');
// @ts-expect-error: the filter is for another type than the event's
await waitForEvent(worker, 'exit', { filter: (code: string) => code === '' });

// fromSubscription
declare function onChange(listener: (value: string | number) => void): { dispose(): void };
expectTypeOf(await fromSubscription(onChange)).toEqualTypeOf<string | number>();
expectTypeOf(await fromSubscription(onChange, { filter: isString })).toEqualTypeOf<string>();
expectTypeOf(await fromSubscription((next) => onChange(next))).toBeUnknown();
