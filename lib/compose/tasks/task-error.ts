import { extendWithCaller, lacksCaller } from '../../core/diagnostics/call-site.js';
import { isAbortError } from '../../core/errors.js';
import { isError } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';

/**
 * Returns a failed task's error. If the user's own code threw it, `extendWithCaller` arranges for
 * the stack trace to also show who awaited the task group.
 *
 * An abort reason is left unchanged, because other code may use the same error object.
 */
export function errorOfTask(task: unknown, error: unknown): unknown {
  const isJobsOwn = !hasMethod(task, 'cancel') && isError(error) && !isAbortError(error);
  return isJobsOwn && !lacksCaller(error) ? extendWithCaller(error) : error;
}
