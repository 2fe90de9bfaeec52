import { userFrames } from '../../core/diagnostics/call-site.js';
import { innerErrorsOf } from '../../core/errors.js';
import { util } from '../../core/host/builtins.js';
import type { SharedExcerpt } from '../../core/host/protocol.js';
import { tryOr, describeValue, stringAt } from '../../core/values/foreign-values.js';
import { excerpts } from '../capture/unseen-output.js';
import { ProcessError } from '../process-error.js';
import { exitCodeFor } from '../targets/exit-status.js';

/** An `AggregateError` may contain itself. */
const DEEPEST_NESTING = 5;

const isProcessError = (error: unknown): error is ProcessError =>
  tryOr(() => error instanceof ProcessError, false);

const failuresOf = (error: unknown, depth: number): unknown[] =>
  depth < DEEPEST_NESTING ? innerErrorsOf(error) : [];

/** How many of the failures in an error have a command's output. */
function countExcerpts(error: unknown, depth: number): number {
  const counts = failuresOf(error, depth).map((failure) => countExcerpts(failure, depth + 1));
  return counts.reduce((sum, count) => sum + count, Number(excerpts.has(error as object)));
}

/** The message that a stack has between the error's name and its frames. */
const messageIn = (stack = ''): string =>
  stack.replace(/^\w*: /, '').replace(/(?:\n {4}at .*)+$/, '');

/** A run's error without its output, and with a stack that has nothing which was taken out of its message. */
function withoutOutput(error: Error, excerpt: string): Error {
  const { name, message, stack } = error;
  const {
    stdout: _out,
    stderr: _err,
    all: _all,
    ...others
  } = Object.getOwnPropertyDescriptors(error);
  // If the script has scrubbed only the message, the stack still has the old one, whose lines could pass for frames.
  const freshStack = (): string => [`${name}: ${message}`, ...framesOf(error, excerpt)].join('\n');
  const value = message.includes(messageIn(stack)) ? stack : freshStack();
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error;
  return Object.defineProperties(copy, { ...others, stack: { value, writable: true } });
}

function framesOf({ message, stack }: Error, excerpt = ''): string[] {
  const site = { stack: stack?.replace(excerpt, ''), message };
  return userFrames(site);
}

/** Prints a run's timeout. It stays an object if there is no output to add, so that a logger gets its fields. */
function printTimeout(error: Error, excerpt: SharedExcerpt, share: number): void {
  // A logger would print the output, which may have what the script has taken out of the message.
  const shown = error.message.includes(excerpt.text) ? error : withoutOutput(error, excerpt.text);
  const report = util.inspect(shown);
  const expanded = excerpt.expand(error, report, share);
  if (expanded === report) console.error(shown);
  else console.error('%s', expanded);
}

function print(error: unknown, depth: number, share: number): void {
  const failures = failuresOf(error, depth);
  const excerpt = excerpts.get(error as object);
  if (isProcessError(error)) {
    const report = [error.message, ...framesOf(error, excerpt?.text)].join('\n');
    console.error('%s', excerpt?.expand(error, report, share) ?? report);
  } else if (excerpt) {
    printTimeout(error as Error, excerpt, share);
  } else if (failures.length > 0) {
    console.error('%s', stringAt(error, 'message') || `${failures.length} failures`);
    for (const failure of failures) printFailure(failure, depth + 1, share);
  } else {
    console.error(error);
  }
}

/** Prints why a script stops, with the output of its commands that nobody has seen. It never throws. */
export function printFailure(error: unknown, depth = 0, share = 1 / countExcerpts(error, 0)): void {
  try {
    print(error, depth, share);
  } catch {
    const text = `The script failed with ${describeValue(error)}, which cannot be printed`;
    tryOr(() => console.error('%s', text), undefined);
  }
}

/** The exit code of a script that stops for an error. It is never 0. */
export function exitCodeOf(error: unknown): number {
  if (!isProcessError(error)) return 1;
  const code = tryOr(() => (error.signal ? exitCodeFor(error.signal) : error.exitCode), null);
  if (code === null || !Number.isInteger(code)) return 1;
  // All systems but Windows keep only the lowest byte.
  const kept = process.platform === 'win32' ? code : code % 256;
  return kept === 0 ? 1 : code;
}
