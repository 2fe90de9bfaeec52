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
    // As in `spawn`, inherited variables count.
    for (const name in layer) {
      for (const key of keysOf(merged, name)) delete merged[key];
      merged[name] = layer[name];
    }
  }
  return merged;
}

/** `node_modules/.bin` of a folder and of each one above it. */
function localBins(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : localBins(dirname(folder));
  // PATH has no way to quote its delimiter, and the pieces would name other folders.
  return folder.includes(delimiter) ? above : [join(folder, 'node_modules', '.bin'), ...above];
}

/** Moves folders to the front of a PATH. Nested runs must not make it grow: cmd.exe drops a long one. */
function withFoldersFirst(folders: string[], path: string | undefined): string {
  const first = new Set(folders.map(pathKey));
  const rest = path ? path.split(delimiter).filter((folder) => !first.has(pathKey(folder))) : [];
  return [...folders, ...rest].join(delimiter);
}

/** An environment in which a child keeps the colours of the script's terminal, unless it says otherwise. */
export function withColours(env: Env | undefined): Env | undefined {
  const base = env ?? process.env;
  const level = colourLevel();
  const isDecided = ['FORCE_COLOR', 'NO_COLOR'].some(
    (name) => variableOf(base, name) !== undefined,
  );
  return level === undefined || isDecided ? env : merge(base, { FORCE_COLOR: level });
}

/** Checks `env`, and returns the child's environment; nothing if that is the script's own. */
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

/** Whether an environment leaves a command without a PATH. On Windows it then gets the script's. */
export function lacksPath(env: Env | undefined): boolean {
  return Boolean(env) && process.platform !== 'win32' && env?.['PATH'] === undefined;
}

/** Whether this process can see a file of that name in a folder of the child's PATH. */
export function isOnPath(name: string, { cwd = '', env = process.env }: SpawnOptions): boolean {
  const folders = (env['PATH'] ?? DEFAULT_PATH).split(delimiter);
  return folders.some((folder) => fs.existsSync(resolve(String(cwd), folder, name)));
}
