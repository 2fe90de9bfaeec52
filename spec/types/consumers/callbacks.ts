import childProcess from 'node:child_process';
import crypto from 'node:crypto';
import dns from 'node:dns';
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import util from 'node:util';
import zlib from 'node:zlib';
import { type CancellablePromise, fromCallback, promisify, promisifyAll } from 'awaitkit';
import { expectTypeOf } from 'expect-type';

// Overloaded Node functions have the results that util.promisify gives them.
const bytes = await util.promisify(fs.readFile)('file');
expectTypeOf(promisify(fs.readFile)('file', 'utf8')).toEqualTypeOf<CancellablePromise<string>>();
expectTypeOf(await promisify(fs.readFile)('file')).toEqualTypeOf(bytes);
expectTypeOf(await promisify(fs.stat)('file')).toEqualTypeOf<fs.Stats>();
expectTypeOf(await promisify(fs.stat)('file', { bigint: true })).toEqualTypeOf<fs.BigIntStats>();
expectTypeOf(await promisify(fs.exists)('file')).toEqualTypeOf<boolean>();
expectTypeOf(await promisify(fs.read)(0, Buffer.alloc(1), 0, 1, 0)).toEqualTypeOf(
  await util.promisify(fs.read)(0, Buffer.alloc(1), 0, 1, 0),
);
expectTypeOf(await promisify(dns.lookup)('host')).toEqualTypeOf<dns.LookupAddress>();
expectTypeOf(await promisify(dns.lookup)('host', { all: true })).toEqualTypeOf<
  dns.LookupAddress[]
>();
expectTypeOf(await promisify(crypto.randomBytes)(1)).toEqualTypeOf(
  await util.promisify(crypto.randomBytes)(1),
);
expectTypeOf((await promisify(crypto.generateKeyPair)('ed25519')).publicKey).toEqualTypeOf(
  (await util.promisify(crypto.generateKeyPair)('ed25519')).publicKey,
);
expectTypeOf(
  (
    await promisify(crypto.generateKeyPair)('rsa', {
      modulusLength: 2048,
      publicKeyEncoding: { type: 'spki', format: 'pem' },
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    })
  ).publicKey,
).toEqualTypeOf<string>();
expectTypeOf(promisify(setImmediate)('a' as string)).toEqualTypeOf<CancellablePromise<string>>();
expectTypeOf(
  (await promisify(fs.writev)(0, [new Uint16Array()])).buffers[0],
).toExtend<Uint16Array>();
expectTypeOf(promisify(setTimeout)(1, 5 as number)).toEqualTypeOf<CancellablePromise<number>>();
const listing = promisify(childProcess.execFile, { onCancel: (child) => child.kill() })('ls');
expectTypeOf((await listing).stdout).toEqualTypeOf<string>();
expectTypeOf(listing.child).toEqualTypeOf<childProcess.ChildProcess>();
listing.cancel();
promisify(fs.open, { onLateResult: (descriptor) => fs.closeSync(descriptor) });
promisify(fs.read)(0, Buffer.alloc(1), 0, 1, 0).cancel();

// Legacy code
class Store extends EventEmitter {
  name = '';
  get(key: string, done: (error: Error | null, value?: number) => void): void;
  get(keys: string[], done: (error: Error | null, values?: number[]) => void): void;
  get(): void {}
  put(_key: string, _done?: (error?: Error) => void): void {}
  range(_done: (error: Error | null, low: number, high: string) => void): void {}
  has(_key: string, _done: (found: boolean) => void): void {}
  getSync(_key: string): number {
    return 0;
  }
  size(): number {
    return 0;
  }
}
const original = new Store();
expectTypeOf(await promisify(original, 'get')('a')).toEqualTypeOf<number>();
expectTypeOf(await promisify(original, 'get')(['a'])).toEqualTypeOf<number[]>();
expectTypeOf(promisify(original, 'put')('a')).toEqualTypeOf<CancellablePromise<void>>();
expectTypeOf(await promisify(original, 'range', { multiArgs: true })()).toEqualTypeOf<
  [low: number, high: string]
>();
expectTypeOf(await promisify(original, 'has', { errorFirst: false })('a')).toEqualTypeOf<boolean>();
declare const untyped: any;
expectTypeOf(await promisify(untyped)(1, 2)).toBeUnknown();
// @ts-expect-error: the key is a string
await promisify(original, 'get')(1);
// @ts-expect-error: no such method
promisify(original, 'absent');

// promisifyAll
const store = promisifyAll(original);
expectTypeOf(await store.get(['a'])).toEqualTypeOf<number[]>();
expectTypeOf(store.getSync('a')).toEqualTypeOf<number>();
expectTypeOf(store.name).toEqualTypeOf<string>();
expectTypeOf(store.listenerCount('a')).toEqualTypeOf<number>();
// @ts-expect-error: it takes no callback, so the promise would never settle
store.size();
expectTypeOf(promisifyAll(original, { exclude: ['size'] }).size()).toEqualTypeOf<number>();
expectTypeOf(promisifyAll(original, { exclude: [/^si/] }).size()).toEqualTypeOf<number>();
const some = promisifyAll(original, { include: ['get'] });
expectTypeOf(await some.get('a')).toEqualTypeOf<number>();
expectTypeOf(some.put('a')).toBeVoid();

const files = promisifyAll(fs);
expectTypeOf(files.readFile('file', 'utf8')).toEqualTypeOf<CancellablePromise<string>>();
expectTypeOf(await files.readdir('.', { withFileTypes: true })).toEqualTypeOf<fs.Dirent[]>();
expectTypeOf(files.readFileSync('file', 'utf8')).toEqualTypeOf<string>();
expectTypeOf(files.createReadStream('file')).toEqualTypeOf<fs.ReadStream>();
expectTypeOf<typeof files.Dirent>().toEqualTypeOf<typeof fs.Dirent>();
expectTypeOf(await promisifyAll(zlib).gzip('text')).toEqualTypeOf(zlib.gzipSync('text'));
expectTypeOf(await promisifyAll(crypto).randomInt(1, 6)).toEqualTypeOf<number>();

declare const main: ((id: number, done: (error: unknown, name: string) => void) => void) & {
  version: 1;
};
expectTypeOf(await promisifyAll(main)(1)).toEqualTypeOf<string>();
expectTypeOf(promisifyAll(main).version).toEqualTypeOf<1>();

// fromCallback
expectTypeOf(await fromCallback<number>((done) => fs.open('file', done))).toEqualTypeOf<number>();
expectTypeOf(await fromCallback((done) => fs.close(0, done))).toBeUnknown();
expectTypeOf(
  await fromCallback<[number, string]>((done) => original.range(done), { multiArgs: true }),
).toEqualTypeOf<[number, string]>();
expectTypeOf(
  await fromCallback<boolean>((done) => original.has('a', done), { errorFirst: false }),
).toEqualTypeOf<boolean>();
await fromCallback((done) => http.get('url', done), {
  errorFirst: false,
  onCancel: (request) => expectTypeOf(request).toEqualTypeOf<http.ClientRequest>(),
});

// Rest parameters
type Counted = (error: Error | null, count: number) => void;
declare const variadic: {
  last(...args: [...keys: string[], done: Counted]): void;
  mixed(first: number, ...args: (string | Counted)[]): void;
  handlers(...args: (string | ((request: URL) => void))[]): void;
  anything(...args: any[]): void;
  first(done?: Counted, ...rest: string[]): void;
  log(...args: (string | ((value: unknown) => void) | ((error: Error) => string))[]): string;
};
expectTypeOf(await promisifyAll(variadic).last('a', 'b')).toEqualTypeOf<number>();
expectTypeOf(await promisifyAll(variadic).mixed(1, 'a', 'b')).toEqualTypeOf<number>();
expectTypeOf(promisifyAll(variadic).handlers).toBeUnknown();
expectTypeOf(await promisify(variadic, 'anything')(1, 2)).toBeUnknown();
expectTypeOf(await promisify(variadic, 'first')('a')).toBeUnknown();
expectTypeOf(promisifyAll(variadic).log).toBeUnknown();

// Generic code
interface Table<T> {
  count(done: Counted): void;
  count(filter?: Partial<T>): Promise<number>;
  find(key: string, filter?: T, done?: Counted): void;
}
export async function countIn<T>(store: Table<T>): Promise<number> {
  await promisifyAll(store).find('a');
  await promisify(store, 'count')();
  return promisifyAll(store).count();
}

// label
promisifyAll(variadic, { label: 'the store' });
// @ts-expect-error: a label is a string
promisify(fs.open, { label: 1 });

// `done` takes a promise of the result too.
expectTypeOf(fromCallback<number>((done) => done(null, Promise.resolve(1)))).toEqualTypeOf<
  CancellablePromise<number>
>();
expectTypeOf(
  fromCallback<number>((done) => done(Promise.resolve(1)), { errorFirst: false }),
).toEqualTypeOf<CancellablePromise<number>>();
// @ts-expect-error
void fromCallback<number>((done) => done(null, Promise.resolve('text')));

// A generic API infers its result from `done`, and gets no promise in it.
declare function load<T>(
  check: (value: T) => boolean,
  done: (error: Error | null, value?: T) => void,
): void;
void fromCallback<{ port: number }>((done) => load((config) => config.port > 0, done));
