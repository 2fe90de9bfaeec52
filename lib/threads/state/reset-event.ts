/**
 * The rules for changing the state of a `WaitHandle`. The state is one 64-bit integer in shared
 * memory.
 */
export interface ResetEvent {
  isSet(word: bigint): boolean;
  /**
   * These four methods each take the current state, called `word`, and return the new state.
   * `enter` is called when a wait starts, and `leave` when a wait ends without being released.
   */
  set(word: bigint): bigint;
  reset(word: bigint): bigint;
  enter(word: bigint): bigint;
  leave(word: bigint): bigint;
  /** Undoes the release of a wait that lost a race, so that the `set` is not wasted. */
  giveBack(word: bigint): bigint;
  /**
   * Tries to release a wait. `entered` is the state from when that wait started. Returns the new
   * state, or `undefined` if the wait must continue.
   */
  release(word: bigint, entered: bigint): bigint | undefined;
}

/**
 * The state is a counter. It goes up by one each time the handle changes between set and unset, so
 * it is odd while the handle is set. A wait is released if the counter has changed since the wait
 * began, even if the handle is unset again by now.
 */
export const manualReset: ResetEvent = {
  isSet: (word) => (word & 1n) === 1n,
  set: (word) => word | 1n,
  reset: (word) => word + (word & 1n),
  enter: (word) => word,
  leave: (word) => word,
  giveBack: (word) => word,
  release: (word, entered) => (manualReset.isSet(word) || word !== entered ? word : undefined),
};

const WAITER = 1n << 32n;
const turnsIn = (word: bigint): bigint => word % WAITER;
const waitersIn = (word: bigint): bigint => word / WAITER;

/**
 * The state holds two counters. The high 32 bits count the waiters, which are the pending waits of
 * all threads. The low 32 bits count the turns. Each call of `set()` adds a turn, and each released
 * wait uses one up. The handle counts as set while there are more turns than waiters. A turn is not
 * reserved for any one wait, so it is not lost if a waiting thread is terminated.
 */
export const autoReset: ResetEvent = {
  isSet: (word) => turnsIn(word) > waitersIn(word),
  set: (word) => (autoReset.isSet(word) ? word : word + 1n),
  reset: (word) => (autoReset.isSet(word) ? word - turnsIn(word) + waitersIn(word) : word),
  enter: (word) => word + WAITER,
  leave: (word) => word - WAITER,
  giveBack: (word) => word + 1n,
  release: (word) => (turnsIn(word) > 0n ? word - 1n - WAITER : undefined),
};
