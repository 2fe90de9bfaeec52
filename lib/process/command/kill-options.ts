import { os } from '../../core/builtins.js';
import { checkBoolean, checkDuration, invalidValue } from '../../core/checks.js';

/** How to end a process. */
export interface KillOptions {
  /** The signal to ask with. Default: `'SIGTERM'`. */
  killSignal?: NodeJS.Signals | number | undefined;
  /** Milliseconds until what remains gets `SIGKILL`. Default: 5000. */
  forceAfter?: number | undefined;
  /** End the descendants too. Default: `true`. */
  tree?: boolean | undefined;
}

/** `KillOptions` with their defaults. */
export type KillSettings = { [K in keyof KillOptions]-?: NonNullable<KillOptions[K]> };

const DEFAULTS: KillSettings = { killSignal: 'SIGTERM', forceAfter: 5000, tree: true };

/** Checks `KillOptions`, and fills in the defaults. */
export function readKillOptions(options: KillOptions, defaults = DEFAULTS): KillSettings {
  const { killSignal = defaults.killSignal, forceAfter = defaults.forceAfter } = options;
  const { tree = defaults.tree } = options;
  const { signals } = os().constants;
  if (
    !Object.hasOwn(signals, killSignal) &&
    !Object.values(signals).includes(killSignal as number)
  ) {
    throw invalidValue('options.killSignal', "a signal such as 'SIGTERM'", killSignal);
  }
  checkDuration('options.forceAfter', forceAfter);
  checkBoolean('options.tree', tree);
  return { killSignal, forceAfter, tree };
}

/** How long a parent gets to pass the signal on, and a child to act on a Ctrl-C. */
export function graceOf({ forceAfter }: KillSettings): number {
  return Math.min(forceAfter / 2, 2500);
}
