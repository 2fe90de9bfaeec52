import { ignore } from '../../core/cancellable-promise.js';
import { codeOf } from '../../core/errors.js';
import { childProcess } from '../../core/host/builtins.js';
import { fullTable } from './full-table.js';
import type { Platform, ProcessTable } from './platform.js';
import { opaqueTableWithGroups, warnOfNoList } from './unlisted.js';

const COLUMNS = ['pid', 'ppid', 'pgid', 'stat', 'lstart', 'comm'].flatMap((name) => [
  '-o',
  `${name}=`,
]);
/** On macOS, `ps` fails if it is asked about a pid higher than this. */
const HIGHEST_PID = 99_999;
/** Matches one row of `ps` output. The start time (`lstart`) takes up five words. */
const ROW = /^ *(\d+) +(\d+) +(\d+) +([^Z\s]\S*) +((?:\S+ +){4}\S+) *(.*)$/gm;

const PS = '/bin/ps';
const OPTIONS = {
  encoding: 'latin1',
  env: { LC_ALL: 'C', TZ: 'UTC' },
  maxBuffer: Infinity,
} as const;
/** How many times to try `ps`, which Ctrl-C can kill before it has finished. */
const MOST_TRIES = 10;
/**
 * The error codes that mean that `ps` is forbidden, as in a sandbox. Other errors may be temporary.
 */
const REFUSALS = new Set(['EPERM', 'EACCES', 'ENOENT', 'ERR_ACCESS_DENIED']);

function parse(stdout: string): ProcessTable {
  const entries = [...stdout.matchAll(ROW)].map(([, pid, parent, group, state, started, name]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    started: String(started).replace(/ +/g, '_'),
    name: String(name).trim(),
    running: String(state).startsWith('R'),
    stopped: String(state).startsWith('T'),
    leadsSession: String(state).includes('s'),
  }));
  return fullTable(entries);
}

/** Returns a fallback table if `error` means that `ps` can never run, or else `undefined`. */
function tableAfter(error: unknown): ProcessTable | undefined {
  const code = String(codeOf(error));
  if (!REFUSALS.has(code)) return undefined;
  warnOfNoList(`${PS} may not be run (${code})`);
  return opaqueTableWithGroups();
}

/** Runs `ps` synchronously, and returns its output. */
export function runPs(args: string[], tries = 1): string {
  const { error, signal, stdout, stderr } = childProcess().spawnSync(PS, args, OPTIONS);
  if (error) throw error;
  if (signal && tries < MOST_TRIES) return runPs(args, tries + 1);
  // The exit code is ignored, since `ps` also exits with 1 when no requested process exists.
  if (signal || (stderr && !stdout)) throw new Error(`ps failed: ${signal ?? stderr.trim()}`);
  return stdout;
}

/** Lists processes with `ps`, on macOS and other systems that have no `/proc`. */
export const ps: Platform = {
  listing: 'ps',

  list(only) {
    try {
      const selection = only === undefined || only > HIGHEST_PID ? ['-A'] : ['-p', String(only)];
      return parse(runPs([...COLUMNS, ...selection]));
    } catch (error) {
      const table = tableAfter(error);
      if (table === undefined) throw error;
      return table;
    }
  },

  listInBackground(done) {
    try {
      const child = childProcess().execFile(PS, [...COLUMNS, '-A'], OPTIONS, (error, stdout) =>
        done(error ? tableAfter(error) : parse(stdout)),
      );
      return () => child.kill('SIGKILL');
    } catch (error) {
      done(tableAfter(error));
      return ignore;
    }
  },
};
