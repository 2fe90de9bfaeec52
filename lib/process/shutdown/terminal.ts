// Restores the terminal when the script dies of a signal. Node normally does that, but stops doing
// so once a signal listener has been added.
import { mainRealm } from '../../core/host/realms.js';

/** Whether this is the main thread, which is the only one that receives signals. */
export function isMainThread(): boolean {
  return process.getBuiltinModule('node:worker_threads').isMainThread;
}

let atTerminal: boolean | undefined;

/** Whether stdin is a terminal, which we may have to restore before exiting. */
export function hasTerminal(): boolean {
  return (atTerminal ??= isMainThread() && process.getBuiltinModule('node:tty').isatty(0));
}

/** Runs the synchronous `action`, and returns `false` if Ctrl-C interrupts it. */
export function interruptibly(action: () => void): boolean {
  const vm = process.getBuiltinModule('node:vm');
  try {
    vm.runInNewContext('action()', { action }, { breakOnSigint: isMainThread() });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    return false;
  }
}

/**
 * Calls tsx's signal listener, which tsx hides from `process.listeners()`. The listener tells tsx's
 * parent process that the script has received the signal. If the parent is not told within 60 ms,
 * it kills the script.
 */
export function remindLauncher(signal: NodeJS.Signals): void {
  const host = mainRealm().process;
  const shown: unknown[] = host.listeners(signal);
  const all = host.rawListeners(signal) as (NodeJS.SignalsListener & { listener?: unknown })[];
  // tsx hides its own listener from `listeners()`, so we find it through `rawListeners()`. Do not
  // call it if the script has no visible listeners, because tsx would then exit the process.
  if (shown.length === 0 || shown.length >= all.length) return;
  for (const raw of all) {
    if (!shown.includes(raw.listener ?? raw)) raw(signal);
  }
}

/**
 * Reinstalls Node's default SIGINT handler. There is no API for that, but Node does it as a side
 * effect of running code with `breakOnSigint`.
 */
export function restoreSigintHandler(): void {
  process.getBuiltinModule('node:vm').runInThisContext('', { breakOnSigint: true });
}

/**
 * Takes the terminal out of raw mode before the script dies of a signal. Node's default signal
 * handler would do this, but our listener has replaced it.
 */
export function leaveRawMode(): void {
  if (hasTerminal() && process.stdin.isRaw) process.stdin.setRawMode(false);
}
