import type { EventEmitter } from 'node:events';
import { os } from '../../core/host/builtins.js';
import { mainRealm } from '../../core/host/realms.js';
import { shared } from '../../core/host/shared.js';
import { mainScope } from '../../core/main-scope.js';
import { startPart } from '../../core/start-wait.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { exitCodeFor } from '../targets/exit-status.js';
import { killAll, type OwnedRun } from './kill-all.js';
import { lastReceived, noteSignal } from './received-signals.js';
import { hasTerminal, leaveRawMode, restoreSigintHandler } from './terminal.js';

/** Those that end a script in daily use. nodemon sends SIGUSR2. The guardian covers the rest. */
const SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']
    : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
/** A second Ctrl-C within this many ms kills with SIGKILL. */
const IMPATIENCE = 5000;
/** Marks the listeners of every copy of awaitkit, in any realm. */
const OURS = Symbol.for('awaitkit.exitHook');

/** What `runMain` is told of signals. */
interface MainListener {
  /** Takes a signal that would otherwise kill the script. An echo repeats one that has just come. */
  onSignal(signal: NodeJS.Signals, isEcho: boolean): void;
  /** A signal is left to the other listeners, which run next. */
  onSignalLeft(signal: NodeJS.Signals): void;
}

const runs = new Set<OwnedRun>();
/** Present while `runMain` is running. */
let main: MainListener | undefined;
/** A signal has come that ends the script. */
let isShuttingDown = false;
/** The last Ctrl-C that made any copy of awaitkit send SIGKILL. */
const forced = shared('forcedAt', () => ({ at: -Infinity }));
/** Signals for which a `once` handler has been taken off in this tick, and so is running. */
const justHandled = new Set<unknown>();
const listening = new Set<string>();

/** Jest gives its tests a copy of `process` that receives no signals. */
const host = (): NodeJS.Process => mainRealm().process;

const isIdle = (): boolean => runs.size === 0 && main === undefined;

/** Whether the script is process 1, as in a container. */
const isInit = (): boolean => process.pid === 1;

/** signal-exit acts only if no listener but its own is left, so each side would wait for the other. */
function signalExitListeners(): number {
  const emitters = [
    Reflect.get(mainRealm(), Symbol.for('signal-exit emitter')),
    Reflect.get(host(), '__signal_exit_emitter__'),
  ] as ({ count?: number } | undefined)[];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}

/** The listeners for a signal that are not those of awaitkit. */
export function otherListeners(signal: NodeJS.Signals): object[] {
  return host()
    .listeners(signal)
    .filter((listener) => !(OURS in listener));
}

function hasOwnHandler(signal: NodeJS.Signals): boolean {
  return otherListeners(signal).length > signalExitListeners() || justHandled.has(signal);
}

/** Kills the trees of all runs, and blocks until they have exited. `isUrgent`: with SIGKILL at once. */
export function killRuns(isUrgent: boolean): void {
  if (killAll([...runs], isUrgent || now() < forced.at + IMPATIENCE)) forced.at = now();
}

/** Kills the runs, and has the script die of a signal. */
export function endScript(signal: NodeJS.Signals, isUrgent: boolean): void {
  killRuns(isUrgent);
  stopListening(listening);
  leaveRawMode();
  isShuttingDown = false;
  // Hooks such as signal-exit's did nothing while ours was there. Call them again: the last one raises the signal.
  (host() as EventEmitter).emit(signal, signal, os().constants.signals[signal]);
  if (host().listenerCount(signal) > 0) return;
  // Windows cannot raise SIGHUP.
  process.kill(process.pid, process.platform === 'win32' ? 'SIGINT' : signal);
  // The kernel spares process 1 a signal that it has no handler for.
  if (isInit()) host().exit(exitCodeFor(signal));
}

function onSignal(signal: NodeJS.Signals): void {
  const previous = lastReceived(signal);
  const isEcho = !noteSignal(signal);
  const isSecondCtrlC = !isEcho && signal === 'SIGINT' && now() < previous + IMPATIENCE;
  if (isShuttingDown) return;
  if (hasOwnHandler(signal)) {
    main?.onSignalLeft(signal);
    if (isIdle()) stopListening([signal]);
    return;
  }
  // The `runMain` of any copy decides when the script ends.
  isShuttingDown = mainScope.tracker === undefined;
  // After the other listeners, since a launcher's must report the signal before this blocks.
  void Promise.resolve().then(() => {
    if (isShuttingDown) endScript(signal, isSecondCtrlC);
    else main?.onSignal(signal, isEcho);
  });
}

function onRemoveListener(event: string, listener: object): void {
  if (OURS in listener) return;
  if (listening.has(event)) {
    justHandled.add(event);
    void Promise.resolve().then(() => justHandled.clear());
  } else if (isInit() && lastingEvents().includes(event) && host().listenerCount(event) === 0) {
    // The handler that the signal was left to may raise it again, which process 1 would not notice.
    listen([event]);
  }
}

const LISTENERS = new Map<string, (...args: never[]) => void>([
  ['exit', () => killRuns(false)],
  ['removeListener', onRemoveListener],
  ...SIGNALS.map(
    (signal) => [signal, Object.assign(() => onSignal(signal), { [OURS]: true })] as const,
  ),
]);

/** In front, so that `once` handlers are still there to be counted, and none can exit before us. */
function listen(events: Iterable<string> = LISTENERS.keys()): void {
  for (const event of events) {
    if (listening.has(event)) continue;
    listening.add(event);
    host().prependListener(event as 'exit', LISTENERS.get(event) as () => void);
  }
}

/** Moves our listener for a signal back to the front. */
export function listenFirst(signal: NodeJS.Signals): void {
  const listener = LISTENERS.get(signal) as () => void;
  const listeners = host().listeners(signal);
  if (!listening.has(signal) || listeners.length < 2 || listeners[0] === listener) return;
  // The other listener keeps Node's handler in place meanwhile.
  host().off(signal, listener).prependListener(signal, listener);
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

/** The listeners that stay after the last run, because Node's own handler would not do the job. */
function lastingEvents(): string[] {
  // Between two runs, process 1 would not notice the signal at all.
  if (isInit()) return ['SIGINT', 'SIGTERM', 'removeListener'];
  // Node's handler, which cannot be put back, would have left raw mode.
  return hasTerminal() ? ['SIGTERM'] : [];
}

/**
 * Node drops a signal that it has caught but not yet dispatched when the last listener goes. So the
 * hook goes straight after the loop has next looked for signals, which leaves the least time for one.
 */
function removeHookIfIdle(): Promise<void> {
  return startPart('the exit hook to be removed', (source) => {
    const alarm = new Alarm();
    const remove = (): void => {
      const kept = lastingEvents();
      if (isIdle()) stopListening([...listening].filter((event) => !kept.includes(event)));
      source.resolve();
    };
    alarm.setImmediate(() => alarm.setImmediate(remove));
  });
}

/** Kills a run if the script exits or is signalled. */
export function joinExitHook(run: OwnedRun): void {
  runs.add(run);
  listen();
}

/** Undoes `joinExitHook`. After the last run, it resolves once the hook has been removed. */
export function leaveExitHook(run: OwnedRun): Promise<void> | undefined {
  return runs.delete(run) && isIdle() ? removeHookIfIdle() : undefined;
}

/** Has the signals that would end the script passed to `runMain`, which ends it after its clean-up. */
export function takeOverSignals(listener: MainListener): void {
  main = listener;
  listen();
}

/** Undoes `takeOverSignals`. If there is no run, it resolves once the hook has been removed. */
export function handBackSignals(): Promise<void> | undefined {
  main = undefined;
  return isIdle() ? removeHookIfIdle() : undefined;
}
