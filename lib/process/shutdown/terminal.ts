// Node's own handlers for SIGINT and SIGTERM restore the terminal before the process dies. A listener
// replaces them, and removing it does not bring them back.
import { mainRealm } from '../../core/host/realms.js';

/** Whether this is the main thread. Only it receives signals, and may change their handlers. */
export function isMainThread(): boolean {
  return process.getBuiltinModule('node:worker_threads').isMainThread;
}

let atTerminal: boolean | undefined;

/** Whether this thread could leave a terminal in raw mode. */
export function hasTerminal(): boolean {
  return (atTerminal ??= isMainThread() && process.getBuiltinModule('node:tty').isatty(0));
}

/**
 * Runs `action`, and returns `false` if a Ctrl-C interrupts it. Afterwards Node restores the SIGINT
 * listeners or, if there were none, its own default handler.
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
 * Calls the signal listeners that a launcher has hidden from `process.listeners()`. tsx has such a
 * listener, which reports the signal to tsx's parent process. If that parent receives a signal and
 * gets no report within 30 ms, it forwards the signal, and 30 ms later it kills the script.
 */
export function remindLauncher(signal: NodeJS.Signals): void {
  const host = mainRealm().process;
  const shown: unknown[] = host.listeners(signal);
  const all = host.rawListeners(signal) as (NodeJS.SignalsListener & { listener?: unknown })[];
  // Do nothing without a visible listener, because the hidden one would then exit the script. A
  // listener that is merely wrapped, as by zone.js, does not count as hidden.
  if (shown.length === 0 || shown.length >= all.length) return;
  for (const raw of all) {
    if (!shown.includes(raw.listener ?? raw)) raw(signal);
  }
}

/**
 * Reinstalls Node's default SIGINT handler, as a side effect of `breakOnSigint`. There is no
 * equivalent for SIGTERM.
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
