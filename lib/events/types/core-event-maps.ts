// Lists the event maps of Node's own classes. Newer versions of @types/node need this list, because
// their `on` methods are generic. Older versions do not have these maps, so the errors are
// suppressed with JSDoc `ts-ignore` comments, which stay in the declaration file.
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
type ChildProcessMap = childProcess.ChildProcessEventMap;
/** @ts-ignore */
type WorkerMap = workerThreads.WorkerEventMap;
/** @ts-ignore */
type HttpsServerMap = https.ServerEventMap;
/** @ts-ignore */
type HttpServerMap = http.ServerEventMap;
/** @ts-ignore */
type TlsServerMap = tls.ServerEventMap;
/** @ts-ignore */
type NetServerMap = net.ServerEventMap;
/** @ts-ignore */
type TLSSocketMap = tls.TLSSocketEventMap;
/** @ts-ignore */
type NetSocketMap = net.SocketEventMap;
/** @ts-ignore */
type DgramSocketMap = dgram.SocketEventMap;
/** @ts-ignore */
type ClientRequestMap = http.ClientRequestEventMap;
/** @ts-ignore */
type IncomingMessageMap = http.IncomingMessageEventMap;
/** @ts-ignore */
type FsReadStreamMap = fs.ReadStreamEventMap;
/** @ts-ignore */
type FsWriteStreamMap = fs.WriteStreamEventMap;
/** @ts-ignore */
type ReadlineInterfaceMap = readline.InterfaceEventMap;
/** @ts-ignore */
type DuplexMap = stream.DuplexEventMap;
/** @ts-ignore */
type ReadableMap = stream.ReadableEventMap;
/** @ts-ignore */
type WritableMap = stream.WritableEventMap;
/** @ts-ignore */
type FSWatcherMap = fs.FSWatcherEventMap;

/**
 * The event maps that `Lookup` searches, in order. The map of a subclass must come before that of
 * its base class.
 */
type Table = [
  ChildProcessMap,
  WorkerMap,
  HttpsServerMap,
  HttpServerMap,
  TlsServerMap,
  NetServerMap,
  TLSSocketMap,
  NetSocketMap,
  DgramSocketMap,
  ClientRequestMap,
  IncomingMessageMap,
  FsReadStreamMap,
  FsWriteStreamMap,
  ReadlineInterfaceMap,
  DuplexMap,
  ReadableMap,
  WritableMap,
  FSWatcherMap,
];

type Lookup<Names, Maps> = Maps extends [infer Events, ...infer Rest]
  ? [unknown] extends [Events]
    ? Lookup<Names, Rest>
    : [keyof Events] extends [Names]
      ? Events
      : Lookup<Names, Rest>
  : {};

/**
 * Finds the first of Node's event maps whose event names are all in `Names`. The result is `{}` if
 * there is no such map.
 */
export type CoreEventMap<Names> = Lookup<Names, Table>;
