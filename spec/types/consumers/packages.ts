import { EventEmitter } from 'node:events';
import { iterateEvents, promisify, promisifyAll, waitForEvent } from 'awaitkit';
import bcrypt from 'bcryptjs';
import { EventEmitter as EventEmitter3 } from 'eventemitter3';
import { expectTypeOf } from 'expect-type';
import type { Emitter as Mitt } from 'mitt';
import type Datastore from 'nedb';
import type pg from 'pg';
import type { RedisClient } from 'redis';
import type { DisconnectReason, Server, Socket } from 'socket.io';
import type { Socket as Client } from 'socket.io-client';
import type TypedEmitter from 'typed-emitter';

export type Listeners = {
  text: (body: string, from: number) => void;
  count: (count: number) => void;
  name: (name: string) => void;
  maybe: (reason?: string) => void;
  loose: (value: any) => void;
  done: () => void;
};

// typed-emitter
declare const typed: TypedEmitter.default<Listeners>;
expectTypeOf(await waitForEvent(typed, 'text')).toEqualTypeOf<string>();
expectTypeOf(await waitForEvent(typed, 'count')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(typed, 'maybe')).toEqualTypeOf<string | undefined>();
expectTypeOf(await waitForEvent(typed, 'done')).toEqualTypeOf<undefined>();
expectTypeOf(await waitForEvent(typed, 'loose')).toBeUnknown();
expectTypeOf(await waitForEvent(typed, 'other')).toBeUnknown();
expectTypeOf(await waitForEvent(typed, 'name', { multiArgs: true })).toEqualTypeOf<[string]>();
expectTypeOf(await waitForEvent(typed, 'text', { multiArgs: true })).toEqualTypeOf<
  [string, number]
>();

export class Chat extends (EventEmitter as new () => TypedEmitter.default<Listeners>) {
  count() {
    return waitForEvent(this, 'count');
  }
  named<K extends keyof Listeners>(name: K) {
    return waitForEvent(this, name);
  }
}
expectTypeOf(await new Chat().count()).toEqualTypeOf<number>();
expectTypeOf(await new Chat().named('name')).toEqualTypeOf<string>();

// eventemitter3
export class Three extends EventEmitter3<{ a: [number]; b: (text: string) => void; c: [] }> {
  texts() {
    return iterateEvents(this, 'b');
  }
}
export const firstOf = <E extends Three>(emitter: E) => waitForEvent(emitter, 'a');
expectTypeOf(await waitForEvent(new EventEmitter3<Listeners>(), 'count')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(new Three(), 'c')).toEqualTypeOf<undefined>();
expectTypeOf(await new Three().texts().toArray()).toEqualTypeOf<string[]>();
expectTypeOf(await firstOf(new Three())).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(new EventEmitter3(), 'a')).toBeUnknown();
expectTypeOf(await waitForEvent(new EventEmitter3<'a' | 'b'>(), 'a')).toBeUnknown();

// socket.io
export interface Replies {
  reply: (ok: boolean) => void;
}
declare const server: Server<Listeners, Replies>;
declare const client: Client<Replies, Listeners>;
const socket = await waitForEvent(server, 'connection');
expectTypeOf(socket).toExtend<Socket<Listeners, Replies>>();
expectTypeOf(await waitForEvent(socket, 'count')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent(socket, 'disconnect')).toEqualTypeOf<DisconnectReason>();
expectTypeOf(await waitForEvent(client, 'reply')).toEqualTypeOf<boolean>();
expectTypeOf(await waitForEvent(client, 'connect')).toEqualTypeOf<undefined>();
expectTypeOf(await waitForEvent(client, 'disconnect')).toEqualTypeOf<Client.DisconnectReason>();
export const replyTo = <S extends Client<Replies>>(to: S) => waitForEvent(to, 'reply');
expectTypeOf<Awaited<ReturnType<typeof replyTo>>>().toEqualTypeOf<boolean>();

declare const untypedServer: Server;
declare const untypedClient: Client;
const untypedSocket = await waitForEvent(untypedServer, 'connection');
expectTypeOf(untypedSocket.id).toEqualTypeOf<string>();
expectTypeOf(await waitForEvent(untypedSocket, 'disconnect')).toEqualTypeOf<DisconnectReason>();
expectTypeOf(await waitForEvent(untypedSocket, 'chat')).toBeUnknown();
expectTypeOf(await waitForEvent(untypedClient, 'connect_error')).toEqualTypeOf<Error>();

// mitt
declare const bus: Mitt<{ a: number; b: string }>;
export const fromBus = () => waitForEvent(bus, 'a');
expectTypeOf(await fromBus()).toBeUnknown();

// bcryptjs 2 has a callback for progress after the one for the result.
export const hash = promisify(bcrypt.hash);
expectTypeOf(await hash('a', 4)).toEqualTypeOf<string>();
expectTypeOf(await promisifyAll(bcrypt).compare('a', 'b')).toEqualTypeOf<boolean>();

// nedb has optional parameters before its callbacks.
export class Users {
  constructor(readonly store: Datastore<{ name: string }>) {}
  rename(name: string) {
    return promisify(this.store, 'update')({}, { name });
  }
  count() {
    return promisifyAll(this.store).count({});
  }
}
declare const users: Users;
expectTypeOf(await users.rename('a')).toEqualTypeOf<number>();
expectTypeOf(await users.count()).toEqualTypeOf<number>();
expectTypeOf(await promisifyAll(users.store).findOne({})).toEqualTypeOf<{ name: string }>();

// redis 3
export const get = <C extends RedisClient>(redis: C) => promisify(redis, 'get')('key');
declare const redis: RedisClient;
expectTypeOf(await get(redis)).toEqualTypeOf<string | null>();
expectTypeOf(await promisifyAll(redis).incr('key')).toEqualTypeOf<number>();
expectTypeOf(await promisifyAll(redis).set('key', 'value')).toEqualTypeOf<'OK'>();
expectTypeOf(await promisifyAll(redis).del('key')).toEqualTypeOf<number>();
declare const keys: string[];
expectTypeOf(await promisifyAll(redis).del(...keys)).toEqualTypeOf<number>();
expectTypeOf(await promisify(redis, 'mget')(...keys)).toEqualTypeOf<string[]>();
expectTypeOf(await promisifyAll(redis).sadd('set', ...keys)).toEqualTypeOf<number>();
expectTypeOf(await promisifyAll(redis).del.call(null, keys)).toEqualTypeOf<number>();
const keyValues = promisifyAll(redis);
export const stubOfDel: typeof keyValues.del = (key) => keyValues.incr(String(key));
// @ts-expect-error: the view passes the callback
await promisifyAll(redis).del(...keys, () => {});
// @ts-expect-error: a key is a string
await promisifyAll(redis).del(...keys, 1);

// pg types its values by a type parameter.
declare const database: pg.Client;
declare const pool: pg.Pool;
expectTypeOf((await promisifyAll(database).query('select $1', ['x'])).rowCount).toEqualTypeOf<
  number | null
>();
expectTypeOf((await promisify(pool, 'query')('select $1', [1])).rows).toEqualTypeOf<
  pg.QueryResultRow[]
>();
expectTypeOf(
  (await promisifyAll(database).query({ text: 'select $1', values: [1] })).command,
).toEqualTypeOf<string>();
await promisifyAll(database).connect();
await promisifyAll(database).end();
expectTypeOf(await promisifyAll(pool).connect()).toEqualTypeOf<pg.PoolClient | undefined>();
expectTypeOf(
  (await waitForEvent<pg.Notification>(database, 'notification')).channel,
).toEqualTypeOf<string>();
// @ts-expect-error: the query is text or a config
await promisifyAll(database).query(1, ['x']);

// A stated type, or a filter's, still holds on an emitter whose payloads are known
declare const three: EventEmitter3<{ a: [number]; b: [string] }>;
const isString = (value: unknown): value is string => typeof value === 'string';
expectTypeOf(await waitForEvent(three, 'b', { filter: isString })).toEqualTypeOf<string>();
expectTypeOf(
  await waitForEvent(three, 'a', { filter: (n: number) => n > 0 }),
).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent<number>(three, 'a')).toEqualTypeOf<number>();
expectTypeOf(await waitForEvent<[number]>(three, 'a', { multiArgs: true })).toEqualTypeOf<
  [number]
>();
expectTypeOf(await iterateEvents<number>(three, 'a').toArray()).toEqualTypeOf<number[]>();
