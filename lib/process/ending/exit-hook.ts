import { Alarm, now } from '../../core/alarm.js';
import { CompletionSource } from '../../core/completion-source.js';
import { loadSignalExit } from '../command/lazy-dependencies.cjs';
import { sleepSync } from './sleep-sync.js';
import type { Termination } from './termination.js';

/** Starts to end a tree, or gives the termination that is under way; nothing if there is no tree. */
type EndTree = () => Termination | undefined;

/** How long an exit waits for a process that outlives SIGKILL, as one stuck in the kernel can. */
const PATIENCE = 1000;

const trees = new Set<EndTree>();
let removeHook: (() => void) | undefined;

/** One tree that cannot be ended must not save the others, or change how the script ends. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    process.stderr.write(`awaitkit could not end a child process: ${String(error)}\n`);
    return undefined;
  }
}

/** The event loop will not turn again, so this blocks. */
function endAll(): void {
  let remaining = [...trees].flatMap((end) => attempt(end) ?? []);
  while (remaining.length > 0) {
    sleepSync(5);
    remaining = remaining.filter(
      (each) => attempt(() => each.step()) === false && now() < each.deadline + PATIENCE,
    );
  }
}

/** Has `end` called if the script exits or is signalled. Returns the function that undoes this. */
export function endOnExit(end: EndTree): () => Promise<void> | undefined {
  removeHook ??= loadSignalExit().onExit(endAll);
  trees.add(end);
  return () => {
    trees.delete(end);
    return trees.size === 0 ? removeHookIfIdle() : undefined;
  };
}

/**
 * Node drops a signal that it has caught but not yet dispatched when the last listener goes. So the
 * hook goes straight after the loop has next looked for signals, which leaves the least time for one.
 */
function removeHookIfIdle(): Promise<void> {
  const removed = new CompletionSource({ label: 'the exit hook to be removed' });
  const alarm = new Alarm();
  const remove = (): void => {
    if (trees.size === 0) {
      removeHook?.();
      removeHook = undefined;
    }
    removed.resolve();
  };
  alarm.setImmediate(() => alarm.setImmediate(remove));
  return removed.promise;
}
