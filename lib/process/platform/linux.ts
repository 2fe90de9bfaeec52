import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';
import { fullTable } from './full-table.js';
import { opaqueEntry, type Platform, type ProcessEntry, type ProcessTable } from './platform.js';
import { warnOfNoList } from './unlisted.js';

const GONE_OR_HIDDEN = new Set(['ENOENT', 'ESRCH', 'EACCES', 'EPERM', 'ERR_ACCESS_DENIED']);

/**
 * Calls `read`, and returns `undefined` if the process has exited or is hidden from us. Any other
 * error, such as EMFILE, is rethrown so that it is not mistaken for an exit.
 */
export function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const code = String(codeOf(error));
    if (code === 'ERR_ACCESS_DENIED') {
      warnOfNoList('the permission model does not allow reading /proc');
    }
    if (GONE_OR_HIDDEN.has(code)) return undefined;
    throw error;
  }
}

/** Reads a file in /proc. Returns `undefined` if its process has exited or is hidden from us. */
export const readText = (path: string): string | undefined =>
  unlessGone(() => fs.readFileSync(path, 'latin1'));

function parseStat(pid: number, text: string | undefined): ProcessEntry[] {
  if (!text) return [];
  // The process name is in parentheses and may contain spaces, so split after the last `)`. In
  // proc(5), the first field after the name is number 3.
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const field = (number: number): string => String(fields[number - 3]);
  // Skip a zombie (field 3 is the state), unless it has several threads (field 20). Linux shows a
  // process as a zombie once its main thread has ended, although the others may still be running.
  if ('ZX'.includes(field(3)) && Number(field(20)) <= 1) return [];
  return [
    {
      pid,
      name: text.slice(text.indexOf('(') + 1, text.lastIndexOf(')')),
      started: field(22),
      running: field(3) === 'R',
      stopped: field(3) === 'T',
      // Field 34 of `/proc/PID/stat` is a bit mask of the signals that the process handles. Signal
      // 1 is bit 0, so SIGTERM (signal 15) is bit 14.
      catchesTerm: (Number(field(34)) & (1 << 14)) !== 0,
      leadsSession: Number(field(6)) === pid,
      parent: Number(field(4)),
      group: Number(field(5)),
    },
  ];
}

const readStat = (pid: number): ProcessEntry[] => parseStat(pid, readText(`/proc/${pid}/stat`));

function readAll(): ProcessEntry[] {
  const names = unlessGone(() => fs.readdirSync('/proc')) ?? [];
  return names.map(Number).filter(Number.isInteger).flatMap(readStat);
}

/** Lists the children of a process. /proc has a separate list for each thread of the process. */
function readChildren(pid: number): ProcessEntry[] {
  const threads = unlessGone(() => fs.readdirSync(`/proc/${pid}/task`)) ?? [];
  const lists = threads.map((thread) => readText(`/proc/${pid}/task/${thread}/children`));
  return (lists.join(' ').match(/\d+/g) ?? []).map(Number).flatMap(readStat);
}

function readEntry(pid: number): ProcessEntry | undefined {
  const text = readText(`/proc/${pid}/stat`);
  // Trust /proc if it has an entry. If it has none, the process may still exist, because `hidepid`
  // hides other users' processes and some sandboxes hide all of them.
  if (text !== undefined) return parseStat(pid, text)[0];
  if (pid === process.pid) warnOfNoList('/proc is empty');
  return opaqueEntry(pid);
}

/**
 * Whether `/proc` has `children` files, which list the children of each process. Kernels built
 * without CONFIG_PROC_CHILDREN lack these files.
 */
const hasLists = (): boolean =>
  unlessGone(() => fs.existsSync('/proc/thread-self/children')) === true;

/** Lists processes on Linux, by reading `/proc`. */
export const linux: Platform = {
  listing: 'proc',
  list() {
    let full: ProcessTable | undefined;
    let listed: boolean | undefined;
    const everything = (): ProcessTable => (full ??= fullTable(readAll()));
    return {
      listing: 'proc',
      get: readEntry,
      childrenOf(pid) {
        listed ??= hasLists();
        return listed
          ? readChildren(pid).filter(({ parent }) => parent === pid)
          : everything().childrenOf(pid);
      },
      groupOf: (id) => everything().groupOf(id),
    };
  },
};
