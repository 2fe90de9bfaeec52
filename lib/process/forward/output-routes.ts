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

/** A run that is cancelled gives its last writes this long, so that a stalled reader cannot hold it up. */
const LONGEST_LAST_WRITE = 500;

/** Where one of a child's pipes is written to. */
export interface Route {
  /** In `stdio`. */
  index: number;
  /** Absent for the script's own stream of that index. */
  stream?: Writable;
  prefix?: string | undefined;
}

interface OpenRoute {
  pipe: Readable;
  forwarder: Forwarder;
  prefixer?: LinePrefixer;
  /** Whether the run waits for its writes, and fails with them. */
  isAwaited: boolean;
}

/** Passes a run's output on: to the script's own, or to the streams that were given as stdio. */
export class OutputRoutes {
  /** Outlasts the wait, so that what a child writes as it is ended is passed on too. */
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

  /** Takes what was read from a pipe without the event loop. */
  take(pipe: Readable, chunk: Buffer): void {
    for (const route of this.#routes) if (route.pipe === pipe) route.forwarder.take(chunk);
  }

  /** Writes the lines that have no ending. */
  endLines(): void {
    for (const { forwarder, prefixer } of this.#routes) forwarder.write(prefixer?.end());
  }

  /** Calls back once all that has been read has been written, or has failed the run. */
  whenWritten(callback: () => void): void {
    this.endLines();
    const awaitEach = ([first, ...rest]: OpenRoute[]): void =>
      first ? first.forwarder.whenIdle(() => awaitEach(rest)) : callback();
    awaitEach(this.#routes.filter(({ isAwaited }) => isAwaited));
  }

  /** Lets go of the streams, once the last writes are done. */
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
      // The stream's own error says more than that of a write which came after it.
      onBroken: (error) => this.#run.reject(stream.errored ?? error),
    });
    subscribe(this.#lifetime, stream, 'error', ([error]) => forwarder.break(error));
    // A stream that is destroyed need not finish the write that it is on.
    subscribe(this.#lifetime, stream, 'close', () => {
      if (forwarder.isIdle) return;
      const problem = `The stream for ${nameOfPipe(index)} was closed before all had been written`;
      forwarder.break(withCode('ERR_STREAM_PREMATURE_CLOSE', new Error(problem)));
    });
    // A file that cannot be opened must fail the run, even one that writes nothing.
    if ((stream as { pending?: unknown }).pending === true) forwarder.write(Buffer.alloc(0));
    return { pipe, forwarder, isAwaited: true };
  }

  #fail(target: string, cause: unknown): void {
    // The terminal may have been closed, and a teardown matters more than its output.
    if (mainScope.tracker?.isStopping) return;
    const code = codeOf(cause) ?? 'EPIPE';
    const problem = code === 'EPIPE' ? 'has been closed' : 'has failed';
    const message = `Could not show the output of ${describeTarget(this.#child)}: ${target} ${problem} (${code})`;
    this.#run.reject(withCode(code, new Error(message, { cause })));
  }
}
