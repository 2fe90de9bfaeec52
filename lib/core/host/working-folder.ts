import { tryOr } from '../values/foreign-values.js';

/** The script's working folder, or `undefined` if that has been deleted. */
export function workingFolder(): string | undefined {
  return tryOr(() => process.cwd(), undefined);
}
