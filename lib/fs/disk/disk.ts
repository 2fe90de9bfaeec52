import type { Stats } from 'node:fs';
import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';

const NO_THROW = { throwIfNoEntry: false } as const;

/** Whether an error means that nothing is at a path. */
export function meansAbsent(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'ENOENT' || code === 'ENOTDIR';
}

/** Whether an error comes from a limit of this process or machine, and says nothing about the path. */
export function meansExhausted(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'EMFILE' || code === 'ENFILE' || code === 'ENOMEM';
}

/** Whether an error comes from Node's permission model, which hides all outside the allowed folders. */
export function meansFencedOff(error: unknown): boolean {
  return codeOf(error) === 'ERR_ACCESS_DENIED';
}

/**
 * Whether a failed stat may only mean that the path is being deleted. Windows keeps the name of a
 * deleted file until every program has closed it, and refuses all access meanwhile.
 */
export function meansDeletePending(error: unknown): boolean {
  return process.platform === 'win32' && codeOf(error) === 'EPERM';
}

/** What is at a path, without following a link there. Behind a loop of links there is nothing. */
export function lstatIfPresent(path: string): Stats | undefined {
  try {
    return fs.lstatSync(path, NO_THROW);
  } catch (error) {
    if (meansAbsent(error) || codeOf(error) === 'ELOOP') return undefined;
    throw error;
  }
}

/** The same, but a path whose `lstat` fails counts as absent. */
export function lstatIfVisible(path: string): Stats | undefined {
  try {
    return lstatIfPresent(path);
  } catch {
    return undefined;
  }
}

/** What a path leads to. Any failure but absence throws. */
export function statIfPresent(path: string): Stats | undefined {
  try {
    return fs.statSync(path, NO_THROW);
  } catch (error) {
    if (meansAbsent(error)) return undefined;
    throw error;
  }
}

/** Throws the system's error if a path exists and may not be read. */
export function checkReadable(path: string): void {
  const { R_OK, X_OK } = fs.constants;
  try {
    fs.accessSync(path, fs.statSync(path).isDirectory() ? R_OK | X_OK : R_OK);
  } catch (error) {
    if (meansAbsent(error) || meansDeletePending(error) || codeOf(error) === 'ELOOP') return;
    throw error;
  }
}

/**
 * Distinguishes a folder from one that took its place. Linux reuses an inode at once, and the
 * others do not.
 */
export function identityOf(stats: Stats): string {
  return `${stats.dev}:${stats.ino}:${process.platform === 'linux' ? stats.birthtimeMs : 0}`;
}
