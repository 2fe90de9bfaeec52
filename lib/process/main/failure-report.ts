import { userFrames } from '../../core/diagnostics/call-site.js';
import { innerErrorsOf } from '../../core/errors.js';
import { tryOr, describeValue, stringAt } from '../../core/values/foreign-values.js';
import { ProcessError } from '../process-error.js';
import { exitCodeFor } from '../targets/exit-status.js';

/** An `AggregateError` may contain itself. */
const DEEPEST_NESTING = 5;

const isProcessError = (error: unknown): error is ProcessError =>
  tryOr(() => error instanceof ProcessError, false);

function print(error: unknown, depth: number): void {
  const failures = depth < DEEPEST_NESTING ? innerErrorsOf(error) : [];
  if (isProcessError(error)) {
    console.error('%s', [error.message, ...userFrames(error)].join('\n'));
  } else if (failures.length > 0) {
    console.error('%s', stringAt(error, 'message') || `${failures.length} failures`);
    for (const failure of failures) printFailure(failure, depth + 1);
  } else {
    console.error(error);
  }
}

/** Prints why a script stops. It never throws. */
export function printFailure(error: unknown, depth = 0): void {
  try {
    print(error, depth);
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
