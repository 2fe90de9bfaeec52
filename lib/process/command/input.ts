import { finished, Readable, type Writable } from 'node:stream';
import { util } from '../../core/builtins.js';
import { ignore } from '../../core/cancellable-promise.js';
import { hasMethod } from '../../core/checks.js';
import { withCode } from '../../core/errors.js';
import type { Scope } from '../../core/start-wait.js';

/** What can be written to a command's stdin. Node's streams and web streams are async iterables. */
export type Input = string | Uint8Array | AsyncIterable<string | Uint8Array>;

const isData = (value: unknown): value is string | Uint8Array =>
  typeof value === 'string' || util.types.isUint8Array(value);

/** The message gives only the type, since the value may be a secret. */
function inputError(name: string, requirement: string, value: unknown): TypeError {
  const message = `${name} must be ${requirement}. Received type ${typeof value}`;
  return withCode('ERR_INVALID_ARG_TYPE', new TypeError(message));
}

/** Requires an `Input`, or none. */
export function checkInput(input: unknown): void {
  if (input === undefined || isData(input) || hasMethod(input, Symbol.asyncIterator)) return;
  throw inputError('"options.input"', 'a string, bytes or a stream', input);
}

/** Writes `input` to a child. A stream that fails rejects `scope`, and is destroyed at the end. */
export function writeInput(scope: Scope, input: Input, stdin: Writable | null | undefined): void {
  if (isData(input)) return void stdin?.end(input);
  const stream = input instanceof Readable ? input : Readable.from(input);
  const resume = (): unknown => stream.resume();
  // Not `pipe`, which throws from an event handler on a chunk that is not text or bytes.
  const write = (chunk: unknown): void => {
    if (!isData(chunk)) {
      scope.reject(inputError('A chunk of "options.input"', 'a string or bytes', chunk));
    } else if (stdin?.write(chunk) === false) stream.pause();
  };
  const stopWatching = finished(stream, { writable: false }, (error) => {
    if (error) scope.reject(error);
    else stdin?.end();
  });
  stdin?.on('drain', resume);
  stream.on('data', write).resume();
  scope.defer(() => {
    stopWatching();
    stream.off('data', write).pause();
    // The script's own stdin may be read again. Any other stream would hold its descriptor for ever.
    if ((stream as { fd?: unknown }).fd !== 0) stream.on('error', ignore).destroy();
  });
}
