import { util } from './builtins.js';
import { type Label, textOf } from './label.js';

/** Whether `NODE_DEBUG` names awaitkit. */
export const debugging: boolean = util.debuglog('awaitkit').enabled;

const pending = new Map<object, { label: Label; frames: string[] }>();

function callerFrames(): string[] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 30;
  const frames = String(new Error().stack).split('\n').slice(1);
  Error.stackTraceLimit = stackTraceLimit;
  // The top frame tells where the library is: one file or, through source maps, a folder.
  const library = String(/\((.+?)(core[\\/]debug\.ts)?:\d+:\d+\)$/.exec(String(frames[0]))?.[1]);
  const own = frames.filter((frame) => !/[( ]node:/.test(frame));
  const outside = own.filter((frame) => !frame.includes(library));
  // In a user's bundle the caller is in the same file.
  return outside.length > 0 ? outside.slice(0, stackTraceLimit) : own;
}

function listPending(): void {
  const lines = [`AWAITKIT ${process.pid}: exiting with ${pending.size} pending:`];
  for (const { label, frames } of pending.values()) {
    lines.push(`  waiting for ${textOf(label).split('\n', 1).join('')}`, ...frames);
  }
  process.stderr.write(`${lines.join('\n')}\n`);
}

/** Notes where a wait was made, to list it if the process exits first. */
export function trackWait(wait: object, label: Label): void {
  if (pending.size === 0) process.on('exit', listPending);
  pending.set(wait, { label, frames: callerFrames() });
}

/** Forgets a wait that has ended. */
export function untrackWait(wait: object): void {
  pending.delete(wait);
  if (pending.size === 0) process.off('exit', listPending);
}

/** Replaces an error's stack, which holds only timer internals, with the place that made the wait. */
export function blameCaller(error: Error, wait: object): void {
  error.stack = [String(error), ...(pending.get(wait)?.frames ?? [])].join('\n');
}
