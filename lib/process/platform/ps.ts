import { ignore } from '../../core/cancellable-promise.js';
import { codeOf } from '../../core/errors.js';
import { childProcess } from '../../core/host/builtins.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { fullTable } from './full-table.js';
import {
  isScriptRunnerName,
  type Platform,
  type ProcessEntry,
  type ProcessTable,
} from './platform.js';
import { opaqueTableWithGroups, warnOfNoList } from './unlisted.js';

const COLUMNS = ['pid', 'ppid', 'pgid', 'stat', 'lstart', 'comm'].flatMap((name) => [
  '-o',
  `${name}=`,
]);
/** The `ps` of macOS fails if it is asked for a higher one. */
const HIGHEST_PID = 99_999;
/** The time of the start is five words. */
const ROW = /^ *(\d+) +(\d+) +(\d+) +([^Z\s]\S*) +((?:\S+ +){4}\S+) *(.*)$/gm;

const PS = '/bin/ps';
const OPTIONS = {
  encoding: 'latin1',
  env: { LC_ALL: 'C', TZ: 'UTC' },
  maxBuffer: Infinity,
} as const;
/** `ps` is in the script's process group, so each Ctrl-C kills it too. */
const MOST_TRIES = 10;
/** Sandboxes refuse to run `ps`, which is setuid. Any other failure may pass, and says nothing. */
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
  return { ...fullTable(entries), isScriptRunner };
}

/** npm sets its title. pnpm is listed as Node, and only the arguments show the path of its script. */
function isScriptRunner({ pid, name }: ProcessEntry): boolean {
  if (!/(^|\/)node$/.test(name)) return isScriptRunnerName(name);
  const words = tryOr(() => runPs(['-ww', '-o', 'args=', '-p', String(pid)]), '').split(/\s/);
  return words.some((word) => word.includes('/') && isScriptRunnerName(word));
}

/** The table to go on with if `ps` may not be run at all. */
function tableAfter(error: unknown): ProcessTable | undefined {
  const code = String(codeOf(error));
  if (!REFUSALS.has(code)) return undefined;
  warnOfNoList(`${PS} may not be run (${code})`);
  return opaqueTableWithGroups();
}

function runPs(args: string[], tries = 1): string {
  const { error, signal, stdout, stderr } = childProcess().spawnSync(PS, args, OPTIONS);
  if (error) throw error;
  if (signal && tries < MOST_TRIES) return runPs(args, tries + 1);
  // The exit code is no guide, since it is also 1 when none of the processes exists.
  if (signal || (stderr && !stdout)) throw new Error(`ps failed: ${signal ?? stderr.trim()}`);
  return stdout;
}

/** macOS and the other systems that have `ps` and no Linux `/proc`. */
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
