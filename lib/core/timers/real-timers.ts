import timers from 'node:timers';
import { util } from '../host/builtins.js';

type Name = 'setTimeout' | 'clearTimeout' | 'setImmediate' | 'clearImmediate';
type Timers = Pick<typeof globalThis, Name>;

/**
 * Returns the real timer function, even if sinon, Jest or Vitest has replaced it. Their fakes keep
 * the original in a `clock` property.
 */
function unfaked<N extends Name>(name: N): Timers[N] {
  let timer = timers[name] as { clock?: Record<string, object | undefined> };
  for (let original; (original = timer.clock?.[`_${name}`]);) timer = original;
  return timer as Timers[N];
}

let known: Timers | undefined;

/**
 * Returns Node's real timer functions, even if a test had installed fakes before awaitkit was
 * loaded.
 */
export function realTimers(): Timers {
  if (known) return known;
  const found = {
    setTimeout: unfaked('setTimeout'),
    clearTimeout: unfaked('clearTimeout'),
    setImmediate: unfaked('setImmediate'),
    clearImmediate: unfaked('clearImmediate'),
  };
  // Cache the timers only if they are real. Real timers have a `util.promisify.custom` property,
  // and the fakes of node:test do not. Those fakes offer no way to reach the real timers, so we
  // have to return the fakes for this call.
  const { custom } = util.promisify;
  if (custom in found.setTimeout && custom in found.setImmediate) known = found;
  return found;
}

realTimers();
