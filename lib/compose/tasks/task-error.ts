import { extendWithCaller, lacksCaller } from '../../core/diagnostics/call-site.js';
import { isAbortError } from '../../core/errors.js';
import { isError } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';

/**
 * Returns the error of a failed task. If the task's own code threw the error, we arrange for its
 * stack trace to also show the caller that awaits the whole group. The errors of awaitkit's waits
 * already get that treatment. An abort reason is left unchanged, because other code may use it too.
 */
export function errorOfTask(task: unknown, error: unknown): unknown {
  const isJobsOwn = !hasMethod(task, 'cancel') && isError(error) && !isAbortError(error);
  return isJobsOwn && !lacksCaller(error) ? extendWithCaller(error) : error;
}
