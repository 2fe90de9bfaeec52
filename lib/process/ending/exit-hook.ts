import { Alarm, now } from '../../core/alarm.js';
import { mainRealm } from '../../core/realms.js';
import { shared } from '../../core/shared.js';
import { startWait } from '../../core/start-wait.js';
import { endAll } from './end-all.js';
import type { OwnedTree } from './owned-tree.js';
import { hasTerminal, leaveRawMode, restoreSigintHandler } from './terminal.js';

/** Those that end a script in daily use. nodemon sends SIGUSR2. The guardian covers the rest. */
const SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']
    : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
/** Two presses of Ctrl-C this close together are a demand for force. */
const IMPATIENCE = 5000;
/** Marks the listeners of every copy of awaitkit, in any realm. */
const OURS = Symbol.for('awaitkit.exitHook');

const trees = new Set<OwnedTree>();
/** The last Ctrl-C, and the last one that forced another copy's trees. */
let interruptedAt = -Infinity;
const forced = shared('forcedAt', () => ({ at: -Infinity }));
/** Signals for which a `once` handler has been taken off in this tick, and so is running. */
const justHandled = new Set<unknown>();
const listening = new Set<string>();

/** Jest gives its tests a copy of `process` that hears nothing. */
const host = (): NodeJS.Process => mainRealm().process;

/** signal-exit acts only if no listener but its own is left, so each side would wait for the other. */
function signalExitListeners(): number {
  const emitters = [
    Reflect.get(mainRealm(), Symbol.for('signal-exit emitter')),
    Reflect.get(host(), '__signal_exit_emitter__'),
  ] as ({ count?: number } | undefined)[];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}

function hasOwnHandler(signal: NodeJS.Signals): boolean {
  const others = host()
    .listeners(signal)
    .filter((listener) => !(OURS in listener));
  return others.length > signalExitListeners() || justHandled.has(signal);
}

function endTrees(isUrgent: boolean): void {
  if (endAll(trees, isUrgent || now() < forced.at + IMPATIENCE)) forced.at = now();
}

function onSignal(signal: NodeJS.Signals): void {
  const isSecondCtrlC = signal === 'SIGINT' && now() < interruptedAt + IMPATIENCE;
  if (signal === 'SIGINT') interruptedAt = now();
  if (hasOwnHandler(signal)) return trees.size > 0 ? undefined : stopListening([signal]);
  endTrees(isSecondCtrlC);
  stopListening(listening);
  leaveRawMode();
  // Otherwise one of the remaining listeners is the last, and raises it. Windows cannot raise SIGHUP.
  if (host().listenerCount(signal) > 0) return;
  process.kill(process.pid, process.platform === 'win32' ? 'SIGINT' : signal);
}

function onRemoveListener(event: unknown, listener: object): void {
  if (!listening.has(event as string) || OURS in listener) return;
  justHandled.add(event);
  void Promise.resolve().then(() => justHandled.clear());
}

const LISTENERS = new Map<string, (...args: never[]) => void>([
  ['exit', () => endTrees(false)],
  ['removeListener', onRemoveListener],
  ...SIGNALS.map(
    (signal) => [signal, Object.assign(() => onSignal(signal), { [OURS]: true })] as const,
  ),
]);

/** In front, so that `once` handlers are still there to be counted, and none can exit before us. */
function listen(): void {
  for (const [event, listener] of LISTENERS) {
    if (listening.has(event)) continue;
    listening.add(event);
    host().prependListener(event as 'exit', listener as () => void);
  }
}

function stopListening(events: Iterable<string>): void {
  for (const event of events) {
    if (!listening.delete(event)) continue;
    host().off(event, LISTENERS.get(event) as () => void);
    if (event === 'SIGINT' && hasTerminal() && host().listenerCount(event) === 0) {
      restoreSigintHandler();
    }
  }
}

/**
 * Node drops a signal that it has caught but not yet dispatched when the last listener goes. So the
 * hook goes straight after the loop has next looked for signals, which leaves the least time for one.
 */
function removeHookIfIdle(): Promise<void> {
  return startWait('the exit hook to be removed', undefined, (source) => {
    const alarm = new Alarm();
    const remove = (): void => {
      // At a terminal one listener stays, to do on SIGTERM what Node's handler would have done.
      const kept = hasTerminal() ? 'SIGTERM' : undefined;
      if (trees.size === 0) stopListening([...listening].filter((event) => event !== kept));
      source.resolve();
    };
    alarm.setImmediate(() => alarm.setImmediate(remove));
  });
}

/** When the script last got a Ctrl-C, on the clock of `now()`. */
export function lastCtrlC(): number {
  return interruptedAt;
}

/** Ends a tree if the script exits or is signalled. */
export function endOnExit(tree: OwnedTree): void {
  trees.add(tree);
  listen();
}

/** Undoes `endOnExit`. After the last tree, it resolves once the hook has gone. */
export function leaveExitHook(tree: OwnedTree): Promise<void> | undefined {
  return trees.delete(tree) && trees.size === 0 ? removeHookIfIdle() : undefined;
}
