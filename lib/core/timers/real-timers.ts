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
  // The fake timers of node:test lack `util.promisify.custom`, and offer no way to reach the real
  // timers. So use the fake this time, but do not cache it.
  const { custom } = util.promisify;
  if (custom in found.setTimeout && custom in found.setImmediate) known = found;
  return found;
}

realTimers();
