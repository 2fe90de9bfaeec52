import { checkBoolean, checkDuration, invalidValue } from '../../core/arguments/checks.js';
import { os } from '../../core/host/builtins.js';

/** How to kill a process. */
export interface KillOptions {
  /** The signal to send first. Default: `'SIGTERM'`. */
  killSignal?: NodeJS.Signals | number | undefined;
  /** Milliseconds until any remaining processes get `SIGKILL`. Default: 5000. */
  forceAfter?: number | undefined;
  /**
   * How many milliseconds a command gets to pass the signal on to its children, before awaitkit
   * signals them itself. After Ctrl-C, the command also gets this long to exit before it is
   * signalled.
   *
   * Default: `forceAfter - 2500`, but at least half of `forceAfter` and at most 60,000.
   */
  grace?: number | undefined;
  /** Kill the descendants too. Default: `true`. */
  tree?: boolean | undefined;
}

/**
 * `KillOptions` with the defaults filled in. `grace` stays optional, because its default is
 * computed from `forceAfter`.
 */
export type KillSettings = Pick<KillOptions, 'grace'> & {
  [K in Exclude<keyof KillOptions, 'grace'>]-?: NonNullable<KillOptions[K]>;
};

const DEFAULTS: KillSettings = { killSignal: 'SIGTERM', forceAfter: 5000, tree: true };

/** The names of the signals that exist on Linux or macOS, but not on Windows. */
const POSIX_ONLY =
  /^SIG(ALRM|BUS|CHLD|CONT|INFO|IO|IOT|PIPE|POLL|PROF|PWR|QUIT|STKFLT|STOP|SYS|TRAP|TSTP|TTIN|TTOU|URG|USR[12]|VTALRM|XCPU|XFSZ)$/;

function isSignal(signal: NodeJS.Signals | number): boolean {
  const { signals } = os().constants;
  if (Object.hasOwn(signals, signal) || Object.values(signals).includes(signal as number)) {
    return true;
  }
  // Windows ignores `killSignal`. Accept POSIX names there, so that a script works on all systems.
  return process.platform === 'win32' && POSIX_ONLY.test(String(signal));
}

/** Checks `KillOptions`, and fills in the defaults. */
export function readKillOptions(options: KillOptions, defaults = DEFAULTS): KillSettings {
  const { killSignal = defaults.killSignal, forceAfter = defaults.forceAfter } = options;
  const { tree = defaults.tree, grace = defaults.grace } = options;
  if (!isSignal(killSignal)) {
    throw invalidValue('options.killSignal', "a signal such as 'SIGTERM'", killSignal);
  }
  checkDuration('options.forceAfter', forceAfter);
  if (grace !== undefined) checkDuration('options.grace', grace);
  checkBoolean('options.tree', tree);
  return { killSignal, forceAfter, grace, tree };
}

/**
 * Returns the `grace` option in ms, or its default. The result is never longer than `forceAfter`.
 */
export function graceOf({ forceAfter, grace }: KillSettings): number {
  const byDefault = Math.min(forceAfter - Math.min(forceAfter / 2, 2500), 60_000);
  return Math.min(grace ?? byDefault, forceAfter);
}
