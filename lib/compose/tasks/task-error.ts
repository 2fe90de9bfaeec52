import { extendWithCaller, lacksCaller } from '../../core/diagnostics/call-site.js';
import { isAbortError } from '../../core/errors.js';
import { isError } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';

/**
 * Marks a task's error, so that its stack will show the code that awaits the whole group. Errors of
 * awaitkit's waits are already marked. Abort reasons are not marked, because other code may share
 * them.
 */
export function errorOfTask(task: unknown, error: unknown): unknown {
  const isJobsOwn = !hasMethod(task, 'cancel') && isError(error) && !isAbortError(error);
  return isJobsOwn && !lacksCaller(error) ? extendWithCaller(error) : error;
}
