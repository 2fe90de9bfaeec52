import type { Stats } from 'node:fs';
import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';

const NO_THROW = { throwIfNoEntry: false } as const;

/** Whether an error means that nothing is at a path. */
export function meansAbsent(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'ENOENT' || code === 'ENOTDIR';
}

/** Whether an error means that the process is out of descriptors or memory. */
export function meansExhausted(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'EMFILE' || code === 'ENFILE' || code === 'ENOMEM';
}

/**
 * Whether an error comes from Node's permission model, which denies access to every path outside
 * the allowed folders.
 */
export function meansFencedOff(error: unknown): boolean {
  return codeOf(error) === 'ERR_ACCESS_DENIED';
}

/**
 * Whether a failed stat may mean that the path is being deleted. On Windows, a deleted file gives
 * EPERM until every program has closed it.
 */
export function meansDeletePending(error: unknown): boolean {
  return process.platform === 'win32' && codeOf(error) === 'EPERM';
}

/** Calls `lstat`. Returns `undefined` if the path is missing or runs into a loop of symlinks. */
export function lstatIfPresent(path: string): Stats | undefined {
  try {
    return fs.lstatSync(path, NO_THROW);
  } catch (error) {
    if (meansAbsent(error) || codeOf(error) === 'ELOOP') return undefined;
    throw error;
  }
}

/** Like `lstatIfPresent`, but returns `undefined` on any error. */
export function lstatIfVisible(path: string): Stats | undefined {
  try {
    return lstatIfPresent(path);
  } catch {
    return undefined;
  }
}

/** Calls `stat`. Returns `undefined` if the path is missing, and throws on any other error. */
export function statIfPresent(path: string): Stats | undefined {
  try {
    return fs.statSync(path, NO_THROW);
  } catch (error) {
    if (meansAbsent(error)) return undefined;
    throw error;
  }
}

/** Throws the system's error if a path exists but this process has no permission to read it. */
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
 * Returns an ID that changes if a folder is replaced by another. On Linux it includes the birth
 * time, because inode numbers are reused at once.
 */
export function identityOf(stats: Stats): string {
  return `${stats.dev}:${stats.ino}:${process.platform === 'linux' ? stats.birthtimeMs : 0}`;
}
