import { userFrames } from '../../core/diagnostics/call-site.js';
import { innerErrorsOf } from '../../core/errors.js';
import { util } from '../../core/host/builtins.js';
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

function reportOf(error: Error, excerpt = ''): string {
  const { name, message, stack } = error;
  // If the script has scrubbed only the message, the stack still has the old one, whose lines could pass for frames.
  const isStackStale = !message.includes(excerpt) && !message.includes(messageIn(stack));
  if (!isProcessError(error) && !isStackStale) return util.inspect(error);
  const site = { stack: stack?.replace(excerpt, ''), message };
  return [isProcessError(error) ? message : `${name}: ${message}`, ...userFrames(site)].join('\n');
}

function print(error: unknown, depth: number, share: number): void {
  const failures = failuresOf(error, depth);
  const excerpt = excerpts.get(error as object);
  if (excerpt || isProcessError(error)) {
    const report = reportOf(error as Error, excerpt?.text);
    console.error('%s', excerpt?.expand(error as object, report, share) ?? report);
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
