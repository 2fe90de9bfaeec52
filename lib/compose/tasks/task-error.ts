import { extendWithCaller, lacksCaller } from '../../core/diagnostics/call-site.js';
import { isAbortError } from '../../core/errors.js';
import { isError } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';

/**
 * Returns a failed task's error. If the user's own code threw the error, we flag it so that the
 * code awaiting the task group is later added to its stack trace.
 *
 * An abort reason is not flagged, because other code may use the same error object.
 */
export function errorOfTask(task: unknown, error: unknown): unknown {
  const isJobsOwn = !hasMethod(task, 'cancel') && isError(error) && !isAbortError(error);
  return isJobsOwn && !lacksCaller(error) ? extendWithCaller(error) : error;
}
