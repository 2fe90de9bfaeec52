/** The longest delay that `setTimeout` supports. It treats a longer delay as 1 ms. */
const LONGEST_TIMER = 2 ** 31 - 1;

type Clock = Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'>;

/**
 * Calls back once after `ms`, however long that is, and returns the function that stops it.
 * By default it looks up the global `setTimeout` at each call, so fake timers drive it.
 */
export function startTimer(
  ms: number,
  callback: () => void,
  clock: Clock = globalThis,
  keepsAlive = true,
): () => void {
  // Get `clearTimeout` now, so that it matches `setTimeout` even if a test later installs or
  // removes fake timers.
  const { setTimeout, clearTimeout } = clock;
  let timer: NodeJS.Timeout;
  const schedule = (remaining: number): void => {
    timer =
      remaining > LONGEST_TIMER
        ? setTimeout(schedule, LONGEST_TIMER, remaining - LONGEST_TIMER)
        : setTimeout(callback, Math.ceil(remaining));
    if (!keepsAlive) timer.unref();
  };
  schedule(ms);
  return () => clearTimeout(timer);
}
