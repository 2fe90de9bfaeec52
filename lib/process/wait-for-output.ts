import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { checkBoolean } from '../core/arguments/checks.js';
import { type CancellablePromise, markHandled } from '../core/cancellable-promise.js';
import { needsCaller } from '../core/diagnostics/call-site.js';
import { startWait } from '../core/start-wait.js';
import { Alarm, now } from '../core/timers/alarm.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { subscribe } from '../events/listening/subscribe.js';
import { rejectOnUnhandledError } from '../events/listening/unhandled-errors.js';
import { Capture } from './capture/capture.js';
import { endOfBytes, endOfText, type ReadEnd, sectionsOf } from './capture/excerpt.js';
import { LineReader } from './lines/line-reader.js';
import { LineSearch, readPattern } from './lines/line-search.js';
import { followChild } from './pipes/follow-child.js';
import { ProcessError } from './process-error.js';
import type { RunPromise } from './run.js';
import { describeExit, statusOf } from './targets/exit-status.js';
import { type Origin, readOrigin } from './targets/output-origin.js';
import { hasExited } from './targets/process-target.js';
import { RunRecord } from './targets/run-record.js';

/** The options of `waitForOutput`. */
export interface OutputOptions extends WaitOptions {
  /** Also search a line that has no newline yet, such as a prompt. Default: `false`. */
  partial?: boolean | undefined;
  /** Which of a process's streams to read. Default: `'both'`. */
  from?: 'stdout' | 'stderr' | 'both' | undefined;
}

/**
 * Milliseconds to wait for a child's exit after its pipes have closed, so that the error can give
 * the exit code.
 */
const EXIT_GRACE = 250;
/** How many characters from the end of each stream go in the error's `stdout` and `stderr`. */
const TAIL = 2048;

const KNOWN_OPTIONS = { caller: 'waitForOutput', own: ['partial', 'from'] };

/**
 * Resolves with the match in the first line that contains a string or matches a RegExp. The next
 * call on the same target continues after that line. Rejects with a `ProcessError` if the output or
 * the process ends first.
 *
 * @example
 * const [, port] = await waitForOutput(server, /port (\d+)/, { timeout: 30_000 });
 */
export function waitForOutput(
  target: RunPromise<unknown> | ChildProcess | Readable,
  pattern: string | RegExp,
  options: OutputOptions = NO_OPTIONS,
): CancellablePromise<RegExpExecArray> {
  let origin: Origin;
  const wanted = (): string => `output ${typeof pattern === 'string' ? `"${pattern}"` : pattern}`;
  const label = (): string =>
    `${wanted()} from ${origin.name}${hintFor(origin)}${excerptOf(origin)}`;
  const started = now();

  return startWait<RegExpExecArray>(KNOWN_OPTIONS, label, options, (source) => {
    const { partial = false, from = 'both' } = options;
    const wantedLine = readPattern(pattern);
    checkBoolean('options.partial', partial);
    origin = readOrigin(target, from);
    const { run, child, streams } = origin;
    const readers = streams.map(([, stream]) => LineReader.of(stream));
    const search = new LineSearch(source, wantedLine, readers);

    const giveUp = (): void => {
      if (search.tryUnfinishedLines()) return;
      const failed = run?.failure;
      if (failed) markHandled(target as Promise<unknown>);
      // A run that never started has no output to show, only its error.
      if (failed && !child) source.reject(failed.reason);
      else source.reject(endedError(origin, wanted(), now() - started, failed?.reason));
    };
    const giveUpIfRunning = (): void => {
      if (child && !hasExited(child)) giveUp();
    };
    const alarm = new Alarm(source);
    search.start(partial, () => {
      if (readers.length === 0 || !readers.every(({ ended }) => ended)) return;
      if (child) alarm.setAfterIo(EXIT_GRACE, giveUpIfRunning);
      else source.reject(streams[0]?.[1].errored ?? endedError(origin, wanted(), now() - started));
    });
    if (source.state !== 'pending') return;

    for (const [, stream] of streams) {
      if (child) rejectOnUnhandledError(source, stream);
      else subscribe(source, stream, 'error', ([error]) => source.reject(error));
    }
    if (run) run.onEnd(source, giveUp);
    else if (child) followChild(source, child, giveUp);
  });
}

/**
 * Returns the streams to quote in an error message. A run reads both stdout and stderr anyway, so
 * both can be quoted even if only one was searched.
 */
function shownStreams({ run, child, streams }: Origin): [string, Readable | null | undefined][] {
  return run ? Object.entries({ stdout: child?.stdout, stderr: child?.stderr }) : streams;
}

const recentOf = (stream: Readable | null | undefined): string =>
  stream ? LineReader.of(stream).recent : '';

/**
 * Returns a function that reads the end of a stream, for an error message.
 *
 * The run's `Capture` holds more text than the line reader, so we prefer it. But a capture can fall
 * behind, as when its buffer is full. So we use it only if it ends in the same text as the line
 * reader.
 */
function endOf(stream: Readable | null | undefined): ReadEnd {
  const recent = recentOf(stream);
  const capture = Capture.of(stream);
  const endsAlike = capture && String(capture.tail(4 * TAIL)).endsWith(recent.slice(-TAIL));
  return endsAlike ? endOfBytes((size) => capture.tail(size)) : endOfText(recent);
}

function excerptOf(origin: Origin): string {
  return sectionsOf(
    new Map(shownStreams(origin).map(([name, stream]) => [name, endOf(stream)])),
  ).join('');
}

function hintFor({ child }: Origin): string {
  const hasRead = (pipe: Readable | null | undefined): boolean =>
    Boolean(pipe?.readableDidRead || pipe?.readableLength);
  return child?.stdout && !hasRead(child.stdout) && !hasRead(child.stderr)
    ? ' (no output so far; a program may buffer its output in a pipe, as Python does without -u)'
    : '';
}

/**
 * Returns a copy of the end of a stream's output. A plain slice would keep the whole string in
 * memory for as long as the error lives.
 */
const tailOf = (stream: Readable | null | undefined): string =>
  Buffer.from(recentOf(stream).slice(-TAIL)).toString();

function endedError(origin: Origin, wanted: string, durationMs: number, cause?: unknown): Error {
  const { name, command, run, child } = origin;
  const place = run instanceof RunRecord ? run.place : undefined;
  const status = statusOf(child);
  const tails = new Map(shownStreams(origin).map(([each, stream]) => [each, tailOf(stream)]));
  const ending = child && hasExited(child) ? describeExit(status) : 'closed its output';
  const stdout = tails.get('stdout') ?? tails.get('output') ?? '';
  const error = new ProcessError(
    `${name} ${ending} before ${wanted}${place?.suffix ?? ''}${excerptOf(origin)}`,
    { ...status, command, cwd: place?.cwd, stdout, stderr: tails.get('stderr') ?? '', durationMs },
    cause === undefined ? undefined : { cause },
  );
  return needsCaller(error);
}
