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

/** The signals that commonly end a script. nodemon uses SIGUSR2. */
const SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']
    : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
/** A second Ctrl-C within this many ms kills the commands at once, with SIGKILL. */
const IMPATIENCE = 5000;
/**
 * A symbol that marks awaitkit's signal listeners, so that other installed copies recognise them.
 */
const OURS = Symbol.for('awaitkit.exitHook');

/** The callbacks through which `runMain` is told about signals. */
interface MainListener {
  /**
   * Handles a signal that would otherwise kill the script. `isEcho` is true if the same signal
   * arrived a moment ago, as when a launcher such as npm forwards a Ctrl-C.
   */
  onSignal(signal: NodeJS.Signals, isEcho: boolean): void;
  /** Called when awaitkit leaves a signal to other listeners, just before they run. */
  onSignalLeft(signal: NodeJS.Signals): void;
}

const runs = new Set<OwnedRun>();
/** Present while `runMain` is running. */
let main: MainListener | undefined;
/** Whether a signal has arrived that is about to end the script. */
let isShuttingDown = false;
/**
 * When a repeated Ctrl-C last made awaitkit kill child processes at once, with SIGKILL. All
 * installed copies of awaitkit share this time.
 */
const forced = shared('forcedAt', () => ({ at: -Infinity }));
/**
 * The signals that lost a listener in this tick. We treat these signals as still having a listener.
 * The reason is that Node removes a `once` listener just before calling it, so a signal that is
 * being handled can appear to have no listener.
 */
const justHandled = new Set<unknown>();
const listening = new Set<string>();

/** Returns the real `process`. Under Jest, the global one is a copy that receives no signals. */
const host = (): NodeJS.Process => mainRealm().process;

const isIdle = (): boolean => runs.size === 0 && main === undefined;

/** Whether the script is process 1, as in a container. */
const isInit = (): boolean => process.pid === 1;

/**
 * Returns how many listeners the npm package signal-exit has added for a signal. We leave these
 * listeners out when we check whether the script handles the signal itself, because signal-exit
 * does nothing while our own listener exists.
 */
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

/**
 * Kills the process trees of all runs, and blocks until they have exited. If `isUrgent` is true,
 * SIGKILL is sent at once.
 */
export function killRuns(isUrgent: boolean): void {
  if (killAll([...runs], isUrgent || now() < forced.at + IMPATIENCE)) forced.at = now();
}

/** Kills all runs, and then raises `signal` again so that it kills the script. */
export function endScript(signal: NodeJS.Signals, isUrgent: boolean): void {
  killRuns(isUrgent);
  stopListening(listening);
  leaveRawMode();
  isShuttingDown = false;
  // Emit the signal again, now that our listener is removed. Some listeners, such as the one from
  // signal-exit, ignore a signal while another listener exists. Such a listener may now end the
  // process.
  (host() as EventEmitter).emit(signal, signal, os().constants.signals[signal]);
  if (host().listenerCount(signal) > 0) return;
  // Send the signal to this process again. On Windows, always send SIGINT, because `signal` may be
  // SIGHUP, which Windows cannot send.
  process.kill(process.pid, process.platform === 'win32' ? 'SIGINT' : signal);
  // The kernel does not deliver a signal to process 1 unless it has a handler, so exit explicitly.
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
  // If `runMain` is running, in any installed copy of awaitkit, it decides when the script ends.
  isShuttingDown = mainScope.tracker === undefined;
  // Let the other listeners run first, because `endScript` blocks. tsx, for example, must tell its
  // parent process about the signal.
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
    // A common way for a signal handler to exit is to remove itself and send the signal again. That
    // fails in process 1, which ignores a signal that has no listener. So we listen, and exit on
    // its behalf.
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

/**
 * Adds our listeners before all others. Running first lets us see the user's `once` listeners
 * before Node removes them, and act before a listener can exit the process.
 */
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
  // Removing our listener for a moment is safe, because the other listener keeps Node's signal
  // handler installed.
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

/**
 * Returns the events on `process` that we must keep listening for even when no command is running.
 */
function lastingEvents(): string[] {
  // If the script is process 1, as in a container, the system drops any signal that has no
  // listener. So keep listening even between commands.
  if (isInit()) return ['SIGINT', 'SIGTERM', 'removeListener'];
  // Node's default SIGTERM handler restores the terminal's settings. Adding a listener removes that
  // handler for good. So our listener stays, and restores the terminal in its place.
  return hasTerminal() ? ['SIGTERM'] : [];
}

/**
 * Removes our signal listeners if nothing needs them. The removal is delayed until just after the
 * event loop has checked for signals. Otherwise a signal that had arrived but not been emitted
 * would be lost, because Node drops it when its last listener is removed.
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

/** Registers a run to be killed if the script exits or is signalled. */
export function joinExitHook(run: OwnedRun): void {
  runs.add(run);
  listen();
}

/**
 * Undoes `joinExitHook`. If nothing else needs the exit hook, the hook is removed, and the returned
 * promise resolves once it is gone.
 */
export function leaveExitHook(run: OwnedRun): Promise<void> | undefined {
  return runs.delete(run) && isIdle() ? removeHookIfIdle() : undefined;
}

/**
 * Passes SIGINT, SIGTERM and similar signals to `runMain`, so that they no longer kill the script
 * at once. `runMain` exits the process when its clean-up is done.
 */
export function takeOverSignals(listener: MainListener): void {
  main = listener;
  listen();
}

/**
 * Undoes `takeOverSignals`. If no command is running either, our signal listeners are removed, and
 * the returned promise resolves once they are gone.
 */
export function handBackSignals(): Promise<void> | undefined {
  main = undefined;
  return isIdle() ? removeHookIfIdle() : undefined;
}
