import type { SpawnOptions } from 'node:child_process';
import { delimiter, dirname, join, resolve } from 'node:path';
import { argumentError } from '../../core/arguments/checks.js';
import { fs } from '../../core/host/builtins.js';
import { pathKey } from '../../core/host/path-key.js';
import { colourLevel } from '../forward/own-output.js';
import { keysOf, variableOf } from '../platform/variables.js';

type Env = NodeJS.ProcessEnv;

/** Where a command is looked for if its environment has no PATH. */
const DEFAULT_PATH = '/usr/bin:/bin';

function merge(...layers: (Env | undefined)[]): Env {
  const merged: Env = {};
  for (const layer of layers) {
    // `for...in` includes variables inherited through the prototype, as `spawn` does.
    for (const name in layer) {
      for (const key of keysOf(merged, name)) delete merged[key];
      merged[name] = layer[name];
    }
  }
  return merged;
}

/** Returns the `node_modules/.bin` paths of a folder and of each of its ancestors. */
function localBins(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : localBins(dirname(folder));
  // Skip a folder whose path contains `:` (or `;` on Windows), since PATH has no way to escape
  // that.
  return folder.includes(delimiter) ? above : [join(folder, 'node_modules', '.bin'), ...above];
}

/**
 * Puts `folders` at the front of a PATH, and removes them from the rest of it. Otherwise nested
 * runs would keep growing the PATH, and cmd.exe ignores a PATH that is too long.
 */
function withFoldersFirst(folders: string[], path: string | undefined): string {
  const first = new Set(folders.map(pathKey));
  const rest = path ? path.split(delimiter).filter((folder) => !first.has(pathKey(folder))) : [];
  return [...folders, ...rest].join(delimiter);
}

/**
 * Adds `FORCE_COLOR` to an environment, so that a child uses the colours of the script's terminal.
 * Returns `env` unchanged if it sets `FORCE_COLOR` or `NO_COLOR`, or if there are no colours.
 */
export function withColours(env: Env | undefined): Env | undefined {
  const base = env ?? process.env;
  const level = colourLevel();
  const isDecided = ['FORCE_COLOR', 'NO_COLOR'].some(
    (name) => variableOf(base, name) !== undefined,
  );
  return level === undefined || isDecided ? env : merge(base, { FORCE_COLOR: level });
}

/** Validates `env`, and returns the child's environment, or `undefined` to use the script's own. */
export function readEnvironment(
  env: Env | undefined,
  { extendEnv, preferLocal, cwd }: { extendEnv: boolean; preferLocal: boolean; cwd: string },
): Env | undefined {
  for (const name in env) {
    // Node refuses a null byte too, but its message shows the value, which may be a secret.
    if (!String(env[name]).includes('\0')) continue;
    const message = `"options.env.${name}" must not contain null bytes`;
    throw argumentError(TypeError, 'ERR_INVALID_ARG_VALUE', message);
  }
  const extended = env && extendEnv ? merge(process.env, env) : env;
  if (!preferLocal) return extended;
  const base = merge(extended ?? process.env);
  const fallback = process.platform === 'win32' ? variableOf(process.env, 'PATH') : DEFAULT_PATH;
  const path = variableOf(base, 'PATH') ?? fallback;
  return merge(base, { PATH: withFoldersFirst(localBins(resolve(cwd)), path) });
}

/**
 * Whether a command would run with no PATH. This is always false on Windows, where Node gives the
 * command the script's PATH.
 */
export function lacksPath(env: Env | undefined): boolean {
  return Boolean(env) && process.platform !== 'win32' && env?.['PATH'] === undefined;
}

/** Whether a file with this name exists in any folder of the child's PATH. */
export function isOnPath(name: string, { cwd = '', env = process.env }: SpawnOptions): boolean {
  const folders = (env['PATH'] ?? DEFAULT_PATH).split(delimiter);
  return folders.some((folder) => fs.existsSync(resolve(String(cwd), folder, name)));
}
