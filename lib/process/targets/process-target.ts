import type { ChildProcess } from 'node:child_process';
import { invalidType, outOfRange } from '../../core/arguments/checks.js';
import { classNameOf, hasMethod } from '../../core/values/foreign-values.js';
import { commandLine, showCommand } from './command-line.js';
import { runRecords } from './run-record.js';

/** Whether a value is a `ChildProcess`. */
export function isChildProcess(value: unknown): value is ChildProcess {
  return hasMethod(value, 'kill') && hasMethod(value, 'on') && 'signalCode' in value;
}

/**
 * Whether Node has reaped a child, or failed to start it. `child.killed` cannot tell this: it only
 * means that a signal was sent.
 */
export function hasExited(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null;
}

/** Throws unless `pid` is a valid pid of at least `minimum`. */
export function checkPid(pid: unknown, minimum: number, accepted: string): asserts pid is number {
  if (typeof pid !== 'number') throw invalidType('target', accepted, pid);
  if (!Number.isInteger(pid) || pid < minimum || pid >= 2 ** 31) {
    throw outOfRange('pid', `an integer from ${minimum} to 2147483647`, pid);
  }
}

/** Returns `value` if it is a `ChildProcess`, or its process if it is a `node:cluster` worker. */
export function childOf(value: unknown): ChildProcess | undefined {
  const child = hasMethod(value, 'isDead') ? (value as { process?: unknown }).process : value;
  return isChildProcess(child) ? child : undefined;
}

/** Names an entry of `stdio` in a message. */
export function nameOfPipe(index: number): string {
  return ['stdin', 'stdout', 'stderr'][index] ?? `stdio[${index}]`;
}

/** Names a run, child, worker or pid in a message. */
export function describeTarget(target: object | number): string {
  if (typeof target === 'number') return `process ${target}`;
  const child = childOf(target);
  const line = runRecords.get(target)?.command ?? (child && commandLine(child.spawnargs));
  return line === undefined ? classNameOf(target) : showCommand(line);
}
