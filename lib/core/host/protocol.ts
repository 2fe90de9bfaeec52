// What installed copies of awaitkit share, from 0.2 on. Any of these objects may have been made by an
// older or a newer copy, so use only the members that are listed here, and never change or drop one.
// spec/package/copies.check.js tries them against the released builds.
//
// Copies also share the brands of the error classes (errors.ts), the mark on the exit hook's
// listeners, a promise's refund (refund.ts), and the `own` method of a scope (scope.ts).
import type { ChildProcess } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import type { Scope } from '../scope.js';

/** One wait in the list of those on a signal. */
export interface SharedSubscription {
  readonly wait: { cancel(reason?: unknown): boolean };
  previous: SharedSubscription | undefined;
  next: SharedSubscription | undefined;
}

/** The waits on one signal. */
export interface SharedSubscribers {
  /** The clean-ups, still under way, of waits that were on the signal. */
  readonly slow: Set<Promise<unknown>>;
  /** Absent in 0.2. Without it, the waits on a signal cannot be listed, for a message or to be left to their owner. */
  readonly first?: SharedSubscription | undefined;
  add(subscription: SharedSubscription): void;
  delete(subscription: SharedSubscription): void;
  addSlow(finished: Promise<unknown>): void;
}

/** What other waits need to know of a run. To await the run would hide its failure. */
export interface SharedRun {
  readonly promise: Promise<unknown>;
  readonly command: string;
  readonly child: ChildProcess | undefined;
  /** Whether its output is the input of another run, which sets this. */
  isPiped: boolean;
  /** Its failure, once it has ended with one. */
  readonly failure: PromiseRejectedResult | undefined;
  /** Kills its tree with other options than its own, for as long as `scope` lasts. */
  readonly terminate: ((scope: Scope, options: object, onGone: () => void) => void) | undefined;
  /** Calls back when the run is over; at once if it is. */
  onEnd(scope: Scope, callback: () => void): void;
  /** Ends another wait as the run failed, if it did. That failure then counts as handled. */
  passFailure(source: Record<'cancel' | 'reject', (reason: unknown) => boolean>): boolean;
}

/** One read from a stream. */
export interface Chunk {
  readonly bytes: Buffer;
  /** Rises in the order of reading, across all streams. */
  readonly order: number;
}

/** What a run has kept of one stream. */
export interface SharedCapture {
  readonly chunks: readonly Chunk[];
  /** Whether the start of the output has been dropped. */
  readonly isCut: boolean;
  /** Keeps only the end from now on. */
  stopKeeping(): void;
  /** The last `size` bytes, or as many as are kept. */
  tail(size: number): Buffer;
  /** Absent in 0.2. Only 0.3 calls it. */
  lastChunks?(size: number, overhead: number): readonly Chunk[];
}

/** Whole lines that arrived together, without colours, each ending in `\n`. */
export interface Block {
  readonly text: string;
  /** Rises in the order of arrival. */
  readonly order: number;
  /** How much of the text earlier matches have used up. */
  used: number;
}

/** The one reader of a stream's lines, which remembers how far matches have got. */
export interface SharedLineReader {
  /** The lines after the last match. */
  readonly blocks: readonly Block[];
  /** Called on each change, with any new lines and the unfinished one. */
  readonly listeners: Set<(block: Block | undefined, unfinished: string) => void>;
  /** The end of the output, for messages. */
  readonly recent: string;
  /** The line that has no ending yet. */
  readonly unfinished: string;
  readonly ended: boolean;
  /** Uses up everything before `offset` in `block`. */
  consume(block: Block, offset: number): void;
  /** Uses up everything so far. */
  consumeAll(): void;
}

/** The end of a command's output, as the message of its error has it. */
export interface SharedExcerpt {
  readonly text: string;
  /** A report that has the message, with more of the output that nobody has seen: `share` of the most. */
  expand(error: object, report: string, share: number): string;
}

/** A wait, as far as an `error` event needs it. */
export interface Rejectable {
  reject(error: unknown): unknown;
  defer(cleanup: () => unknown): void;
}

/** The one `error` listener for all waits on an emitter. */
export interface SharedErrorListener {
  readonly scopes: Set<Rejectable>;
  readonly listener: (...args: unknown[]) => void;
}

/** The waits of this thread on one `WaitHandle`. */
export interface SharedWaitQueue {
  /** Calls `onRelease` in its turn, and returns the function that leaves the queue. */
  wait(onRelease: () => void): () => void;
  /** Blocks until its turn, and returns `false` if `ms` pass first. */
  waitSync(ms: number): boolean;
  /** Releases those whose turn has come. */
  serve(): void;
}

/** The waits that have started under `runMain`, in any copy from 0.4 on. */
export interface SharedTracker {
  /** Whether the script is stopping, so that its waits have been cancelled. */
  readonly isStopping: boolean;
  add(wait: object): void;
  /** A wait's clean-up begins, and holds back cancels until `delete`. */
  noteCleanup(wait: object): void;
  /** Called when its promise settles. */
  delete(wait: object): void;
  /** Leaves a wait to its owner, which will end it at the right time. */
  spare(wait: unknown): void;
  /** The same for whichever waits an owner has when the script stops. */
  spareParts(owner: object, parts: () => unknown[]): void;
  /** Since 0.5, as are the next two: how many waits have been added. */
  readonly count?: number;
  /** Holds back the cancel of the waits added since `count` was `from`. Returns what ends the hold. */
  hold?(from: number): () => void;
  /** The stop's reason, if it came while this wait was only cleaning up. */
  stopReasonFor?(wait: object): unknown;
}

/** Everything that is shared, by name. */
export interface Protocol {
  /** The promises of waits that `cancel`, dispose or a signal has ended. */
  cancelled: WeakSet<object>;
  /** The slow clean-up of each wait that has one. */
  cleanups: WeakMap<object, Promise<unknown>>;
  signals: WeakMap<AbortSignal, SharedSubscribers>;
  /** How many readers hold each emitter paused. */
  holders: WeakMap<object, number>;
  errorListeners: WeakMap<EventEmitter, SharedErrorListener>;
  /** By the id of the handle. */
  waitHandles: Map<bigint, SharedWaitQueue>;
  /** By the promise that `run` returned. */
  runs: WeakMap<object, SharedRun>;
  captures: WeakMap<Readable, SharedCapture>;
  /** The latest `order` of a chunk. */
  reads: { count: number };
  lineReaders: WeakMap<Readable, SharedLineReader>;
  /** The `data` listeners that only observe a stream. */
  taps: WeakSet<object>;
  /** Since 0.3: how each stream flowed before the first of the readers that it has now. */
  flows: WeakMap<Readable, { flow: boolean | null; readers: number }>;
  /** Since 0.4. The tracker is present while `runMain` is running. */
  main: { tracker: SharedTracker | undefined };
  /** Since 0.6: by the error of a run. */
  excerpts: WeakMap<object, SharedExcerpt>;
  /** When a second Ctrl-C last had the runs of any copy killed. */
  forcedAt: { at: number };
}
