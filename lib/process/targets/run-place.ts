import { resolve } from 'node:path';
import { isWorkingFolder } from '../../core/host/working-folder.js';
import { tryOr } from '../../core/values/foreign-values.js';

/** Where a command runs, for its errors. */
export interface RunPlace {
  /**
   * The absolute path of the command's working folder. It is `undefined` if the script's own folder
   * has been deleted.
   */
  cwd: string | undefined;
  /**
   * Text such as " (in build)" to append to the first line of an error message. Empty if the
   * command runs in the script's own working folder.
   */
  suffix: string;
}

/** Returns where a command would run if it started now with `given` as its `cwd` option. */
export function placeOf(given: string | URL | undefined): RunPlace {
  const text = String(given ?? '');
  const cwd = tryOr(() => resolve(text), undefined);
  const isOwn = text === '' || (cwd !== undefined && isWorkingFolder(cwd));
  return { cwd, suffix: isOwn ? '' : ` (in ${text})` };
}
