import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const isWindows = process.platform === 'win32';
const isLinux = process.platform === 'linux';
/** Set by `npm run test:windows`. */
const isWine = 'AWAITKIT_WINE' in process.env;

const canRun = (command) => spawnSync(`${command} --version`, { shell: true }).status === 0;

function canLink() {
  const folder = fs.mkdtempSync(join(tmpdir(), 'awaitkit-'));
  try {
    fs.symlinkSync('target', join(folder, 'link'));
    return fs.lstatSync(join(folder, 'link')).isSymbolicLink();
  } catch {
    return false;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** What a spec can need, and whether this system has it. Linux has all of it. */
const FACILITIES = {
  'a POSIX shell': () => !isWindows,
  'POSIX files': () => !isWindows,
  'renaming a folder above a watch': () => !isWindows,
  signals: () => !isWindows,
  '/proc': () => false,
  // That of macOS is 3.2.
  'bash 4': () => spawnSync('bash', ['-O', 'globstar', '-c', '']).status === 0,
  'a terminal': () => !isWindows && canRun('python3'),
  inotify: () => false,
  symlinks: canLink,
  git: () => canRun('git'),
  ssh: () => !isWindows && spawnSync('ssh', ['-V']).status === 0,
  npm: () => canRun('npm'),
  "this system's own dev tools": () => !isWine,
  'taskkill /t': () => !isWine,
  fetch: () => !isWine,
  'quick file calls': () => !isWine,
  'times of birth': () => !isWine,
  'deleting a watched folder at once': () => !isWine,
  'a faithful cmd.exe': () => !isWine,
};
const known = new Map();

/** The arguments of `unshare` that start a program as process 1. */
export const AS_INIT = ['-Urpf', '--mount-proc', '--kill-child'];

/** What Linux lacks, or may: containers and some distributions forbid namespaces. */
const OPTIONAL = {
  zsh: () => !isWindows && canRun('zsh'),
  fish: () => !isWindows && canRun('fish'),
  'drive letters': () => isWindows,
  'the file events of macOS': () => process.platform === 'darwin',
  'PID namespaces': () => isLinux && spawnSync('unshare', [...AS_INIT, 'true']).status === 0,
};

/** Whether this system has a facility. */
export function has(need) {
  if (need in OPTIONAL) return OPTIONAL[need]();
  if (!(need in FACILITIES)) throw new Error(`Nothing is known of the need "${need}"`);
  if (!known.has(need)) known.set(need, isLinux || FACILITIES[need]());
  return known.get(need);
}

/** `it` and `describe` for specs that are skipped, with the reason, where one of their needs is not met. */
export function needs(...list) {
  const missing = list.filter((need) => !has(need));
  const guarded = (name) => (title, body) =>
    missing.length === 0
      ? globalThis[name](title, body)
      : globalThis[name].skip(`${title} (needs ${missing.join(', ')})`, body);
  return { it: guarded('it'), describe: guarded('describe') };
}
