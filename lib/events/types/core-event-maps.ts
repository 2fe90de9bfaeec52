// Newer @types/node describe the events of core classes with named maps and a generic `on`, from
// which nothing can be inferred. Older ones have no such maps: there each name below is an error,
// which the comment above it silences (in this form it survives into the .d.ts), and means `any`.
/* oxlint-disable typescript/ban-ts-comment */
import type * as childProcess from 'node:child_process';
import type * as dgram from 'node:dgram';
import type * as fs from 'node:fs';
import type * as http from 'node:http';
import type * as https from 'node:https';
import type * as net from 'node:net';
import type * as readline from 'node:readline';
import type * as stream from 'node:stream';
import type * as tls from 'node:tls';
import type * as workerThreads from 'node:worker_threads';

/** @ts-ignore */
type ChildProcessRow = [childProcess.ChildProcess, childProcess.ChildProcessEventMap];
/** @ts-ignore */
type WorkerRow = [workerThreads.Worker, workerThreads.WorkerEventMap];
/** @ts-ignore */
type HttpsServerRow = [https.Server, https.ServerEventMap];
/** @ts-ignore */
type HttpServerRow = [http.Server, http.ServerEventMap];
/** @ts-ignore */
type TlsServerRow = [tls.Server, tls.ServerEventMap];
/** @ts-ignore */
type NetServerRow = [net.Server, net.ServerEventMap];
/** @ts-ignore */
type TLSSocketRow = [tls.TLSSocket, tls.TLSSocketEventMap];
/** @ts-ignore */
type NetSocketRow = [net.Socket, net.SocketEventMap];
/** @ts-ignore */
type DgramSocketRow = [dgram.Socket, dgram.SocketEventMap];
/** @ts-ignore */
type ClientRequestRow = [http.ClientRequest, http.ClientRequestEventMap];
/** @ts-ignore */
type IncomingMessageRow = [http.IncomingMessage, http.IncomingMessageEventMap];
/** @ts-ignore */
type FsReadStreamRow = [fs.ReadStream, fs.ReadStreamEventMap];
/** @ts-ignore */
type FsWriteStreamRow = [fs.WriteStream, fs.WriteStreamEventMap];
/** @ts-ignore */
type ReadlineInterfaceRow = [readline.Interface, readline.InterfaceEventMap];
/** @ts-ignore */
type DuplexRow = [stream.Duplex, stream.DuplexEventMap];
/** @ts-ignore */
type ReadableRow = [stream.Readable, stream.ReadableEventMap];
/** @ts-ignore */
type WritableRow = [stream.Writable, stream.WritableEventMap];
/** @ts-ignore */
type FSWatcherRow = [fs.FSWatcher, fs.FSWatcherEventMap];

/** Subclasses come before their bases. */
type Table = [
  ChildProcessRow,
  WorkerRow,
  HttpsServerRow,
  HttpServerRow,
  TlsServerRow,
  NetServerRow,
  TLSSocketRow,
  NetSocketRow,
  DgramSocketRow,
  ClientRequestRow,
  IncomingMessageRow,
  FsReadStreamRow,
  FsWriteStreamRow,
  ReadlineInterfaceRow,
  DuplexRow,
  ReadableRow,
  WritableRow,
  FSWatcherRow,
];

type Lookup<E, Rows> = Rows extends [[infer Class, infer Events], ...infer Rest]
  ? [unknown] extends [Events]
    ? Lookup<E, Rest>
    : E extends Class
      ? Events
      : Lookup<E, Rest>
  : unknown;

/** The named event map of one of Node's own classes; otherwise `unknown`. */
export type CoreEventMap<E> = Lookup<E, Table>;
