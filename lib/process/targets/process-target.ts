import type { ChildProcess } from 'node:child_process';
import { classNameOf, hasMethod, invalidType, outOfRange } from '../../core/checks.js';
import { commandLine } from './command-line.js';

/** Whether a value is a `ChildProcess`. */
export function isChildProcess(value: unknown): value is ChildProcess {
  return hasMethod(value, 'kill') && hasMethod(value, 'on') && 'signalCode' in value;
}

/** Whether Node has reaped a child, or failed to start it. `killed` says nothing about that. */
export function hasExited(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null;
}

/** Requires a pid from `minimum` up. */
export function checkPid(pid: unknown, minimum: number, accepted: string): asserts pid is number {
  if (typeof pid !== 'number') throw invalidType('target', accepted, pid);
  if (!Number.isInteger(pid) || pid < minimum || pid >= 2 ** 31) {
    throw outOfRange('pid', `an integer from ${minimum} to 2147483647`, pid);
  }
}

/** Names a child, worker or pid in a message. */
export function describeTarget(target: object | number): string {
  if (typeof target === 'number') return `process ${target}`;
  return isChildProcess(target) ? `\`${commandLine(target.spawnargs)}\`` : classNameOf(target);
}
