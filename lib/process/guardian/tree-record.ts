// The guardian is a helper process that kills our children if the script is killed. It is a shell
// script, which runs Node when there is work to do.
//
// We describe each process tree to it in an environment variable, called a record. The format is
// `SIGNAL SECONDS PID@START,PID@START JSON`. The Node process reads the JSON. The shell script uses
// the other fields if Node cannot start.
import { os } from '../../core/host/builtins.js';
import { now } from '../../core/timers/alarm.js';
import { wallClock } from '../../core/timers/wall-clock.js';
import type { TreeState } from './tree-state.js';

/** The prefix of the names of the environment variables that hold tree records. */
export const PREFIX = 'TREE_';
/** The most processes in one record, which must fit in an environment variable. */
const MOST_MEMBERS = 1000;

/**
 * Returns the wall-clock time at which `now()` was 0. It lets another process convert our times to
 * its own clock.
 */
const clockOrigin = (): number => wallClock() - now();

/** Serialises a tree's state as a record for the guardian. */
export function writeRecord(state: TreeState): string {
  const { killSignal, forceAfter } = state.kill;
  const signal = typeof killSignal === 'number' ? killSignal : os().constants.signals[killSignal];
  const seconds = Math.min(Math.ceil(forceAfter / 1000), 2 ** 30);
  const members = state.members.slice(0, MOST_MEMBERS);
  const origin = state.schedule && clockOrigin();
  const json = JSON.stringify({ ...state, members, origin }, (_, value: unknown) =>
    value === Infinity ? Number.MAX_SAFE_INTEGER : value,
  );
  return `${signal} ${seconds} ${members.map(({ pid, started }) => `${pid}@${started}`).join()} ${json}`;
}

/** Parses a tree's record, and converts the times in it to this process's clock. */
export function readRecord(record: string): TreeState {
  const state = JSON.parse(record.slice(record.indexOf('{'))) as TreeState & { origin: number };
  const { schedule, origin } = state;
  if (schedule === undefined) return state;
  for (const time of ['deadline', 'graceEnd', 'ctrlCGraceEnd'] as const) {
    schedule[time] += origin - clockOrigin();
  }
  return state;
}
