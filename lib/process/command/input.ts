import type { Readable, Writable } from 'node:stream';
import { cancelInput } from '../../compose/tasks/cancel-input.js';
import { invalidValue } from '../../core/arguments/checks.js';
import { ignore, markHandled } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { withCode } from '../../core/errors.js';
import { streams, util } from '../../core/host/builtins.js';
import type { SharedRun } from '../../core/host/protocol.js';
import { mainScope } from '../../core/main-scope.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { bytesOf, Capture } from '../capture/capture.js';
import { ColourRemover } from '../forward/colour-remover.js';
import { Forwarder } from '../forward/forwarder.js';
import { whenFinished } from '../pipes/when-finished.js';
import type { RunResult } from '../process-error.js';
import { runRecords } from '../targets/run-record.js';
import type { InputStream } from './stdio.js';

/** The run that receives an input. */
type Consumer = CompletionSource<RunResult<string | Buffer>>;

/** A validated input: a function that writes the data to a run's stdin, or to another pipe. */
export type Input = (consumer: Consumer, stdin: Writable) => void;

const isData = (value: unknown): value is string | Uint8Array =>
  typeof value === 'string' || util.types.isUint8Array(value);

/** Creates the error for a bad input. It shows only the type, since the value may be a secret. */
function inputError(name: string, requirement: string, value: unknown): TypeError {
  const message = `${name} must be ${requirement}. Received type ${typeof value}`;
  return withCode('ERR_INVALID_ARG_TYPE', new TypeError(message));
}

function checkChunk<T>(chunk: T): T {
  if (isData(chunk)) return chunk;
  throw inputError(
    'A chunk of "options.input", or of a stream in its place,',
    'a string or bytes',
    chunk,
  );
}

function checkIsWhole(name: string, stream: Readable | undefined): void {
  if (!Capture.of(stream)?.isCut) return;
  throw invalidValue(name, 'output of which nothing has been dropped; pass it on at once', stream);
}

/**
 * Copies a stream to a child's stdin, starting with any output that another run has already
 * captured from it. Returns a function that closes stdin.
 */
function pump(consumer: Consumer, stream: Readable, stdin: Writable, keep: boolean): () => void {
  const capture = Capture.of(stream);
  const remover = ColourRemover.of(stream);
  const convert = (chunk: Buffer | string): Buffer | string =>
    remover ? remover.convert(bytesOf(chunk, stream)) : checkChunk(chunk);
  for (const { bytes } of capture?.chunks ?? []) stdin.write(convert(bytes));
  if (!keep) capture?.stopKeeping();
  new Forwarder(consumer, stream, { to: () => stdin, convert, whenBroken: 'hold' });
  return () => (remover ? stdin.end(remover.end()) : stdin.end());
}

/**
 * Writes `stream` to the `stdin` of a run. `consumer` settles that run. If the stream fails, the
 * run rejects. When the run ends, the stream is destroyed.
 */
function writeStream(consumer: Consumer, stream: Readable, stdin: Writable, keep: boolean): void {
  whenFinished(consumer, stream, (error) => {
    // Reject if the stream fails, or closes before its end.
    //
    // Allow an early close if the stream is another run's output, which `Capture.of` detects. A run
    // closes its output early on purpose when a background process keeps the pipe open.
    if (error && (stream.errored || !Capture.of(stream))) consumer.reject(error);
    else close();
  });
  const release = (): void => {
    stream.pause();
    // Destroy the input stream, so that its file is closed. The script's own stdin is left open.
    if ((stream as { fd?: unknown }).fd !== 0) stream.on('error', ignore).destroy();
  };
  consumer.defer(release);
  const close = pump(consumer, stream, stdin, keep);
}

function writeRun(consumer: Consumer, producer: SharedRun, stdin: Writable): void {
  const stdout = producer.child?.stdout;
  const close = stdout ? pump(consumer, stdout, stdin, false) : () => stdin.end();
  subscribe(consumer, stdin, 'close', () => cancelInput(producer.promise, consumer));
  // Close the consumer's stdin only if the producer has succeeded. If we closed stdin after a
  // failure, the consumer would take its truncated input to be complete.
  producer.onEnd(consumer, () => {
    if (stdin.destroyed) return;
    const hasFailed = producer.passFailure(consumer);
    if (!hasFailed) close();
  });
}

/**
 * Validates a stream that was given in `stdio`, and returns a function that pipes the stream to the
 * child. The stream may be another run's stdout. Passing `false` for `keep` then stops that run
 * from storing the output for its own result.
 */
export function readInputStream({ name, stream }: InputStream): Input {
  checkIsWhole(name, stream);
  return (consumer, pipe) => writeStream(consumer, stream, pipe, false);
}

/** Validates `options.input`, and returns a function that writes it to the child's stdin. */
export function readInput(input: unknown): Input {
  if (isData(input)) return (_, stdin) => stdin.end(input);
  const producer = runRecords.get(input as object);
  if (producer) {
    const { child } = producer;
    if (child && !child.stdout) {
      throw invalidValue('options.input', "a run whose stdout is 'pipe'", input);
    }
    checkIsWhole('options.input', child?.stdout ?? undefined);
    return (consumer, stdin) => writeRun(consumer, producer, stdin);
  }
  if (!hasMethod(input, Symbol.asyncIterator)) {
    throw inputError('"options.input"', 'a string, bytes, a stream or the result of run()', input);
  }
  const { Readable } = streams();
  const chunks = input as AsyncIterable<unknown>;
  return (consumer, stdin) =>
    writeStream(consumer, chunks instanceof Readable ? chunks : Readable.from(chunks), stdin, true);
}

/**
 * If `input` is another run, makes `consumer` its owner, so that it is cancelled when `consumer`
 * ends. Returns `false` if that run's output is already piped elsewhere.
 *
 * Call this before checking the options, so that the other run is cancelled even if an option is
 * invalid.
 */
export function adoptProducer(consumer: Consumer, input: unknown): boolean {
  const producer = runRecords.get(input as object);
  if (producer === undefined) return true;
  if (producer.isPiped) return false;
  producer.isPiped = true;
  markHandled(producer.promise);
  mainScope.tracker?.spare(input);
  consumer.defer(() => cancelInput(input, consumer));
  return true;
}
