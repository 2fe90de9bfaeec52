// Node's own handlers for SIGINT and SIGTERM restore the terminal before the process dies. A listener
// replaces them, and removing it does not bring them back.
import { mainRealm } from '../../core/host/realms.js';

/** Whether this is the thread that gets the process's signals. No other may touch their handlers. */
export function isMainThread(): boolean {
  return process.getBuiltinModule('node:worker_threads').isMainThread;
}

let atTerminal: boolean | undefined;

/** Whether this thread could leave a terminal in raw mode. */
export function hasTerminal(): boolean {
  return (atTerminal ??= isMainThread() && process.getBuiltinModule('node:tty').isatty(0));
}

/**
 * Runs `action`, and returns `false` if a Ctrl-C cuts it short. As it ends, Node puts back any
 * listeners for SIGINT, or else its own handler.
 */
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
 * Calls the listeners for a signal that a launcher has hidden from `listeners()`. That of tsx reports
 * the signal to its parent. If the parent gets no report within 30 ms of its own copy of the signal, it
 * passes that on, and 30 ms later it kills the script.
 */
export function remindLauncher(signal: NodeJS.Signals): void {
  const host = mainRealm().process;
  const shown: unknown[] = host.listeners(signal);
  const all = host.rawListeners(signal) as (NodeJS.SignalsListener & { listener?: unknown })[];
  // If it were the only listener, it would exit the script. One that is only wrapped, as by zone.js, is not hidden.
  if (shown.length === 0 || shown.length >= all.length) return;
  for (const raw of all) {
    if (!shown.includes(raw.listener ?? raw)) raw(signal);
  }
}

/** Brings back Node's own handler for SIGINT. There is no such way for SIGTERM. */
export function restoreSigintHandler(): void {
  process.getBuiltinModule('node:vm').runInThisContext('', { breakOnSigint: true });
}

/** Leaves raw mode, for a script that is about to die without Node's handler. */
export function leaveRawMode(): void {
  if (hasTerminal() && process.stdin.isRaw) process.stdin.setRawMode(false);
}
