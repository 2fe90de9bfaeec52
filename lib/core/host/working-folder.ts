import { tryOr } from '../values/foreign-values.js';
import { pathKey } from './path-key.js';

/** The script's working folder, or `undefined` if that has been deleted. */
export function workingFolder(): string | undefined {
  return tryOr(() => process.cwd(), undefined);
}

/** Whether an absolute path is the script's working folder. */
export function isWorkingFolder(path: string): boolean {
  return pathKey(path) === pathKey(workingFolder() ?? '');
}
