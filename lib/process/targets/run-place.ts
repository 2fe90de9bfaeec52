import { resolve } from 'node:path';
import { isWorkingFolder } from '../../core/host/working-folder.js';
import { tryOr } from '../../core/values/foreign-values.js';

/** Where a command runs, for its errors. */
export interface RunPlace {
  /** An absolute path. It is unknown only if it depends on a working folder that has been deleted. */
  cwd: string | undefined;
  /** The end of the first line of a message. It is empty for the script's own working folder. */
  suffix: string;
}

/** The place of a command that is started now, with this value of the option `cwd`. */
export function placeOf(given: string | URL | undefined): RunPlace {
  const text = String(given ?? '');
  const cwd = tryOr(() => resolve(text), undefined);
  const isOwn = text === '' || (cwd !== undefined && isWorkingFolder(cwd));
  return { cwd, suffix: isOwn ? '' : ` (in ${text})` };
}
