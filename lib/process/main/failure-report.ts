import { userFrames } from '../../core/diagnostics/call-site.js';
import { innerErrorsOf } from '../../core/errors.js';
import { util } from '../../core/host/builtins.js';
import type { SharedExcerpt } from '../../core/host/protocol.js';
import { tryOr, describeValue, stringAt } from '../../core/values/foreign-values.js';
import { excerpts } from '../capture/unseen-output.js';
import { ProcessError } from '../process-error.js';
import { exitCodeFor } from '../targets/exit-status.js';

/** Limits the recursion into nested errors, since an `AggregateError` may contain itself. */
const DEEPEST_NESTING = 5;

const isProcessError = (error: unknown): error is ProcessError =>
  tryOr(() => error instanceof ProcessError, false);

const failuresOf = (error: unknown, depth: number): unknown[] =>
  depth < DEEPEST_NESTING ? innerErrorsOf(error) : [];

/** Counts the errors that quote a command's output, among `error` and the errors nested in it. */
function countExcerpts(error: unknown, depth: number): number {
  const counts = failuresOf(error, depth).map((failure) => countExcerpts(failure, depth + 1));
  return counts.reduce((sum, count) => sum + count, Number(excerpts.has(error as object)));
}

/** Extracts the message from a stack trace: the text between the error's name and the frames. */
const messageIn = (stack = ''): string =>
  stack.replace(/^\w*: /, '').replace(/(?:\n {4}at .*)+$/, '');

/**
 * Copies a run's error without `stdout`, `stderr` and `all`. A script may edit an error's message
 * to hide a secret, and printing those properties would reveal the secret again.
 */
function withoutOutput(error: Error, excerpt: string): Error {
  const { name, message, stack } = error;
  const {
    stdout: _out,
    stderr: _err,
    all: _all,
    ...others
  } = Object.getOwnPropertyDescriptors(error);
  // If the script has removed a secret from `message`, the old `stack` still contains it. So build
  // a new stack.
  const freshStack = (): string => [`${name}: ${message}`, ...framesOf(error, excerpt)].join('\n');
  const value = message.includes(messageIn(stack)) ? stack : freshStack();
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error;
  return Object.defineProperties(copy, { ...others, stack: { value, writable: true } });
}

function framesOf({ message, stack }: Error, excerpt = ''): string[] {
  const site = { stack: stack?.replace(excerpt, ''), message };
  return userFrames(site);
}

/**
 * Prints a run's timeout. It passes the error object itself to `console.error` if possible, so that
 * a logger gets its fields.
 */
function printTimeout(error: Error, excerpt: SharedExcerpt, share: number): void {
  // Check whether `error.message` still contains the excerpt of the command's output. If not, the
  // script has edited the message, perhaps to hide a secret. In that case, print a copy of the
  // error without any of the output.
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

/**
 * Prints the error that stops a script, with any output of failed commands that the user has not
 * seen yet. It never throws.
 */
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
