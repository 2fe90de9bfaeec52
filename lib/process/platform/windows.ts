import type { SpawnOptions } from 'node:child_process';
import { win32 } from 'node:path';
import type { Platform } from './platform.js';
import { opaqueTable } from './unlisted.js';
import { variableOf } from './variables.js';

/**
 * Returns the full path of a Windows system program. Given a bare name, Windows would search the
 * working folder first.
 */
export function systemProgram(name: string): string {
  return win32.join(variableOf(process.env, 'SystemRoot') ?? 'C:\\Windows', 'System32', name);
}

/**
 * Whether Windows starts a child without attaching it to the script's console. That happens with
 * `detached`, and with `windowsHide` if the child inherits none of our streams.
 */
export function isOffConsole({ detached, windowsHide, stdio }: SpawnOptions): boolean {
  const isOwn = (entry: unknown): boolean =>
    entry !== 'inherit' && typeof (entry ?? 'pipe') === 'string';
  return Boolean(detached) || (windowsHide === true && [stdio].flat().every(isOwn));
}

/**
 * The process listing for Windows. We cannot list processes there, so `list` returns a table that
 * can only tell whether a given pid exists.
 */
export const windows: Platform = {
  list: opaqueTable,
};
