import type { ChildProcess } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { codeOf, withCode } from '../../core/errors.js';
import { mainScope } from '../../core/main-scope.js';
import type { Scope } from '../../core/scope.js';
import { openPart } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { bytesOf } from '../capture/capture.js';
import { describeTarget, nameOfPipe } from '../targets/process-target.js';
import { Forwarder } from './forwarder.js';
import { LinePrefixer } from './line-prefixer.js';
import { ownOutput } from './own-output.js';

/**
 * Milliseconds that a cancelled run waits for its last writes, so that a stalled reader cannot
 * block it.
 */
const LONGEST_LAST_WRITE = 500;

/** Describes where one output pipe of a child is forwarded to. */
export interface Route {
  /** The pipe's index in `stdio`. */
  index: number;
  /** The stream to write to. By default it is the script's own stdout or stderr. */
  stream?: Writable;
  prefix?: string | undefined;
}

interface OpenRoute {
  pipe: Readable;
  forwarder: Forwarder;
  prefixer?: LinePrefixer;
  /** Whether the run waits for this route's writes to finish, and rejects if one of them fails. */
  isAwaited: boolean;
}

/** Forwards a run's output to the script's stdout and stderr, or to streams given as stdio. */
export class OutputRoutes {
  /**
   * A scope that lasts longer than the run's own. It lets us forward what a child writes while it
   * is being killed.
   */
  readonly #lifetime = openPart('output to be passed on');
  readonly #run: Scope;
  readonly #child: ChildProcess;
  readonly #routes: OpenRoute[];

  constructor(run: Scope, child: ChildProcess, routes: Route[]) {
    this.#run = run;
    this.#child = child;
    this.#routes = routes.map((route) => {
      const pipe = child.stdio[route.index] as Readable;
      return route.stream ? this.#toStream(pipe, route.stream, route) : this.#toScript(pipe, route);
    });
  }

  /** Forwards a chunk that was read synchronously while the script is exiting. */
  take(pipe: Readable, chunk: Buffer): void {
    for (const route of this.#routes) if (route.pipe === pipe) route.forwarder.take(chunk);
  }

  /** Writes the last line of each prefixed stream, if that line has no newline yet. */
  endLines(): void {
    for (const { forwarder, prefixer } of this.#routes) forwarder.write(prefixer?.end());
  }

  /** Calls back once all the output read so far has been written, or its write has failed. */
  whenWritten(callback: () => void): void {
    this.endLines();
    const awaitEach = ([first, ...rest]: OpenRoute[]): void =>
      first ? first.forwarder.whenIdle(() => awaitEach(rest)) : callback();
    awaitEach(this.#routes.filter(({ isAwaited }) => isAwaited));
  }

  /** Detaches from the streams once the last writes have finished or timed out. */
  close(): Promise<void> {
    const alarm = new Alarm(this.#lifetime);
    alarm.setAfterIo(LONGEST_LAST_WRITE, this.#lifetime.resolve);
    this.whenWritten(this.#lifetime.resolve);
    return this.#lifetime.promise;
  }

  #toScript(pipe: Readable, { index, prefix }: Route): OpenRoute {
    const shown = { to: () => ownOutput(index), whenBroken: 'drop' } as const;
    if (prefix === undefined) {
      return { pipe, forwarder: new Forwarder(this.#lifetime, pipe, shown), isAwaited: false };
    }
    const prefixer = new LinePrefixer(prefix);
    const forwarder = new Forwarder(this.#lifetime, pipe, {
      ...shown,
      convert: (chunk) => prefixer.convert(bytesOf(chunk, pipe)),
      onBroken: (error) => this.#fail(`the script's ${nameOfPipe(index)}`, error),
    });
    return { pipe, forwarder, prefixer, isAwaited: true };
  }

  #toStream(pipe: Readable, stream: Writable, { index }: Route): OpenRoute {
    const forwarder = new Forwarder(this.#lifetime, pipe, {
      to: () => stream,
      whenBroken: 'drop',
      // Reject with the error that broke the stream, if the stream recorded it. `error` may come
      // from a write to the already broken stream, and such a write reports only a generic error.
      onBroken: (error) => this.#run.reject(stream.errored ?? error),
    });
    subscribe(this.#lifetime, stream, 'error', ([error]) => forwarder.break(error));
    // A destroyed stream may never call back for the write that is in progress.
    subscribe(this.#lifetime, stream, 'close', () => {
      if (forwarder.isIdle) return;
      const problem = `The stream for ${nameOfPipe(index)} was closed before all had been written`;
      forwarder.break(withCode('ERR_STREAM_PREMATURE_CLOSE', new Error(problem)));
    });
    // If the stream is a file that is still opening, write an empty chunk to it. A failure to open
    // the file then rejects the run, even if the command prints nothing.
    if ((stream as { pending?: unknown }).pending === true) forwarder.write(Buffer.alloc(0));
    return { pipe, forwarder, isAwaited: true };
  }

  #fail(target: string, cause: unknown): void {
    // Ignore the failure while `runMain` is stopping. The terminal may have been closed, and
    // finishing the teardown matters more than showing its output.
    if (mainScope.tracker?.isStopping) return;
    const code = codeOf(cause) ?? 'EPIPE';
    const problem = code === 'EPIPE' ? 'has been closed' : 'has failed';
    const message = `Could not show the output of ${describeTarget(this.#child)}: ${target} ${problem} (${code})`;
    this.#run.reject(withCode(code, new Error(message, { cause })));
  }
}
