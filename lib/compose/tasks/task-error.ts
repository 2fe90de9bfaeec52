import { extendWithCaller, lacksCaller } from '../../core/diagnostics/call-site.js';
import { isAbortError } from '../../core/errors.js';
import { isError } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';

/**
 * Marks a task's error so that the code that awaits the task's owner is added to its stack, as
 * `Promise.all` would do. Two kinds of error are left unmarked: that of an awaitkit wait, which
 * marks its own errors, and an abort reason, which other code may share.
 */
export function errorOfTask(task: unknown, error: unknown): unknown {
  const isJobsOwn = !hasMethod(task, 'cancel') && isError(error) && !isAbortError(error);
  return isJobsOwn && !lacksCaller(error) ? extendWithCaller(error) : error;
}
