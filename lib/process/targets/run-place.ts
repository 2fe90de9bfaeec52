import { resolve } from 'node:path';
import { isWorkingFolder } from '../../core/host/working-folder.js';
import { tryOr } from '../../core/values/foreign-values.js';

/** The working folder of a command, as its errors report it. */
export interface RunPlace {
  /**
   * The absolute path of the command's working folder. It is `undefined` if the path cannot be
   * resolved, because it is relative and `process.cwd()` has been deleted.
   */
  cwd: string | undefined;
  /**
   * Text such as " (in build)" to append to the first line of an error message. Empty if the
   * command runs in the script's own working folder.
   */
  suffix: string;
}

/** Resolves the `cwd` option of a run against the script's current working folder. */
export function placeOf(given: string | URL | undefined): RunPlace {
  const text = String(given ?? '');
  const cwd = tryOr(() => resolve(text), undefined);
  const isOwn = text === '' || (cwd !== undefined && isWorkingFolder(cwd));
  return { cwd, suffix: isOwn ? '' : ` (in ${text})` };
}
