// This file lists the state that is shared when several copies of awaitkit (0.2 or later) are
// loaded together. Any of these objects may come from an older or a newer copy. So use only the
// members that are listed here, and never change or remove a member. spec/package/copies.check.js
// tests this against the released builds.
//
// Copies also recognise each other's objects by these symbols, which must not change either:
// - the symbols that identify the error classes (errors.ts)
// - the symbol on our signal listeners (exit-hook.ts)
// - the symbol under which a promise stores its `Refund` (refund.ts)
// - the `own` method of a scope (scope.ts)
import type { ChildProcess } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import type { Scope } from '../scope.js';

/** An entry in the linked list of the waits that use one abort signal. */
export interface SharedSubscription {
  readonly wait: { cancel(reason?: unknown): boolean };
  previous: SharedSubscription | undefined;
  next: SharedSubscription | undefined;
}

/** The waits that use one abort signal. */
export interface SharedSubscribers {
  /** The clean-ups that are still running for waits that this signal has cancelled. */
  readonly slow: Set<Promise<unknown>>;
  /**
   * The first entry in the linked list of the waits that use the signal. This property is missing
   * if awaitkit 0.2 created this object. In that case we cannot list the waits.
   */
  readonly first?: SharedSubscription | undefined;
  add(subscription: SharedSubscription): void;
  delete(subscription: SharedSubscription): void;
  addSlow(finished: Promise<unknown>): void;
}

/**
 * The state of a run, for other waits to read. They use this in place of the run's promise, because
 * awaiting that promise would mark its rejection as handled.
 */
export interface SharedRun {
  readonly promise: Promise<unknown>;
  readonly command: string;
  readonly child: ChildProcess | undefined;
  /** Whether this run's output is piped into another run. The receiving run sets this flag. */
  isPiped: boolean;
  /** The run's rejection, or `undefined` if the run has not failed. */
  readonly failure: PromiseRejectedResult | undefined;
  /** Kills the run's process tree with the given options. It gives up if `scope` is cancelled. */
  readonly terminate: ((scope: Scope, options: object, onGone: () => void) => void) | undefined;
  /** Calls back when the run has finished, or at once if it has finished already. */
  onEnd(scope: Scope, callback: () => void): void;
  /**
   * If the run has failed, passes its error on to `source` and returns `true`. The run's own
   * rejection then counts as handled.
   */
  passFailure(source: Record<'cancel' | 'reject', (reason: unknown) => boolean>): boolean;
}

/** One read from a stream. */
export interface Chunk {
  readonly bytes: Buffer;
  /** A sequence number that increases with each read, across all streams. */
  readonly order: number;
}

/** The output that a run has captured from one stream. */
export interface SharedCapture {
  readonly chunks: readonly Chunk[];
  /** Whether the start of the output has been dropped. */
  readonly isCut: boolean;
  /** Stops capturing the whole output. From now on only its tail is kept. */
  stopKeeping(): void;
  /** The last `size` bytes, or as many as are kept. */
  tail(size: number): Buffer;
  /** An optional method that is kept only because awaitkit 0.3 calls it. */
  lastChunks?(size: number, overhead: number): readonly Chunk[];
}

/**
 * A group of complete lines that arrived together. Colours are removed, and each line ends in `\n`.
 */
export interface Block {
  readonly text: string;
  /** A sequence number that increases with each block that arrives. */
  readonly order: number;
  /**
   * How many characters at the start of `text` were consumed by earlier matches. Later searches
   * skip them.
   */
  used: number;
}

/**
 * Reads the lines of one stream for all `waitForOutput` calls, and remembers where the last match
 * ended.
 */
export interface SharedLineReader {
  /** The blocks of complete lines that have arrived since the last match. */
  readonly blocks: readonly Block[];
  /**
   * The listeners to call when more output arrives. Each receives the new complete lines, and the
   * unfinished last line.
   */
  readonly listeners: Set<(block: Block | undefined, unfinished: string) => void>;
  /** The most recent text from the stream, which error messages quote. */
  readonly recent: string;
  /** The last line, while its newline has not arrived yet. */
  readonly unfinished: string;
  readonly ended: boolean;
  /** Marks all output before `offset` in `block` as consumed, so later matches skip it. */
  consume(block: Block, offset: number): void;
  /** Marks all output so far as consumed. */
  consumeAll(): void;
}

/** The excerpt from the end of a command's output that appears in its error's message. */
export interface SharedExcerpt {
  readonly text: string;
  /**
   * Takes `report`, the text to print for `error`, and replaces the excerpt in it with a longer
   * one. `share` is the fraction of the maximum excerpt length that may be used, from 0 to 1.
   */
  expand(error: object, report: string, share: number): string;
}

/** The part of a wait that an `error` listener needs in order to reject it. */
export interface Rejectable {
  reject(error: unknown): unknown;
  defer(cleanup: () => unknown): void;
}

/** The `error` listener that all waits on one emitter share. */
export interface SharedErrorListener {
  readonly scopes: Set<Rejectable>;
  readonly listener: (...args: unknown[]) => void;
}

/** The waits of this thread on one `WaitHandle`. */
export interface SharedWaitQueue {
  /**
   * Adds a waiter to the queue, and calls `onRelease` when the handle releases it. Returns a
   * function that removes the waiter.
   */
  wait(onRelease: () => void): () => void;
  /**
   * Blocks the thread until the handle releases the caller, and then returns `true`. Returns
   * `false` if that has not happened within `ms` milliseconds.
   */
  waitSync(ms: number): boolean;
  /**
   * Checks whether the `WaitHandle` has been set, and releases the waiters that may now proceed.
   */
  serve(): void;
}

/** Tracks the waits that start under `runMain`, in any copy of awaitkit from 0.4 on. */
export interface SharedTracker {
  /** Whether the script is stopping, so that its waits have been cancelled. */
  readonly isStopping: boolean;
  add(wait: object): void;
  /**
   * Records that `wait` has begun to clean up. Until `wait` has settled, `runMain` does not cancel
   * newer waits, because they may be part of the clean-up.
   */
  noteCleanup(wait: object): void;
  /** Stops tracking a wait. It is called when the wait's promise settles. */
  delete(wait: object): void;
  /** Tells `runMain` not to cancel a wait, because the wait's owner will do that. */
  spare(wait: unknown): void;
  /**
   * Tells `runMain` not to cancel the waits that `parts()` returns, because `owner` will do that.
   */
  spareParts(owner: object, parts: () => unknown[]): void;
  /**
   * How many waits this tracker has been given through `add`.
   *
   * This member and the next two are optional, because the tracker may come from an installed copy
   * of awaitkit 0.4, which lacks them.
   */
  readonly count?: number;
  /**
   * Protects waits from being cancelled until the returned function is called. `from` is an earlier
   * value of `count`, and only the waits added since then are protected.
   */
  hold?(from: number): () => void;
  /** Returns the reason for the shutdown, if the shutdown began while this wait was cleaning up. */
  stopReasonFor?(wait: object): unknown;
}

/**
 * The state that all installed copies of awaitkit share. Each property name is a key that can be
 * passed to `shared()`.
 */
export interface Protocol {
  /**
   * The promises of the waits that were cancelled, whether by `cancel()`, by disposal or by an
   * abort signal.
   */
  cancelled: WeakSet<object>;
  /** Maps a wait's promise to its asynchronous clean-up, if it has one. */
  cleanups: WeakMap<object, Promise<unknown>>;
  signals: WeakMap<AbortSignal, SharedSubscribers>;
  /** For each emitter, the number of iterators that are keeping it paused. */
  holders: WeakMap<object, number>;
  errorListeners: WeakMap<EventEmitter, SharedErrorListener>;
  /** Maps the id of a `WaitHandle` to the queue of waits on it. */
  waitHandles: Map<bigint, SharedWaitQueue>;
  /** Maps a promise that `run` returned to the state of that run. */
  runs: WeakMap<object, SharedRun>;
  captures: WeakMap<Readable, SharedCapture>;
  /**
   * Counts the chunks of output that have been read. Each chunk stores the count as its `order`, so
   * that stdout and stderr can be merged in the order of reading.
   */
  reads: { count: number };
  lineReaders: WeakMap<Readable, SharedLineReader>;
  /** The `data` listeners that only observe a stream, and do not count as readers. */
  taps: WeakSet<object>;
  /**
   * For each stream, the number of awaitkit's readers, and whether the stream was flowing before
   * the first reader started. An installed copy of awaitkit 0.2 does not record its readers here.
   */
  flows: WeakMap<Readable, { flow: boolean | null; readers: number }>;
  /**
   * While `runMain` is running, `tracker` records the pending waits, so that a shutdown can cancel
   * them. This entry was added in awaitkit 0.4.
   */
  main: { tracker: SharedTracker | undefined };
  /** Maps a run's error to the excerpt of output in its message. Since 0.6. */
  excerpts: WeakMap<object, SharedExcerpt>;
  /** The last time that a second Ctrl-C forced child processes to be killed. */
  forcedAt: { at: number };
}
