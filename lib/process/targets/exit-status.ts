import type { ChildProcess } from 'node:child_process';
import { os } from '../../core/host/builtins.js';

/** How a process ended. Both fields are `null` if that is unknown. */
export interface ExitStatus {
  /** Its exit code, or `null` if a signal killed it. */
  exitCode: number | null;
  /** The signal that killed it, or `null`. */
  signal: NodeJS.Signals | null;
}

/** Returns a child's exit code and signal. Both are `null` while it is running. */
export function statusOf(child: ChildProcess | undefined): ExitStatus {
  return { exitCode: child?.exitCode ?? null, signal: child?.signalCode ?? null };
}

/** Describes how a process ended, such as "exited with code 1", to follow its name in a message. */
export function describeExit({ exitCode, signal }: ExitStatus): string {
  return signal === null ? `exited with code ${exitCode}` : `was ended by ${signal}`;
}

/** The exit code by which a shell reports that a process died of a signal. */
export function exitCodeFor(signal: NodeJS.Signals): number {
  return 128 + os().constants.signals[signal];
}
