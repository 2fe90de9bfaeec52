/**
 * The rules for changing the state of a `WaitHandle`. The state is one 64-bit integer in shared
 * memory.
 */
export interface ResetEvent {
  isSet(word: bigint): boolean;
  /** Returns the state after a call of `set()`. Here and below, `word` is the current state. */
  set(word: bigint): bigint;
  reset(word: bigint): bigint;
  /** Returns the state after a wait has started. */
  enter(word: bigint): bigint;
  /** Returns the state after a wait has ended without being released. */
  leave(word: bigint): bigint;
  /**
   * Returns the state after a wait was released but its result went unused, for example because the
   * wait lost a `race`. Another wait can then be released in its place.
   */
  giveBack(word: bigint): bigint;
  /**
   * Checks whether a pending wait may finish. `word` is the handle's current state, and `entered`
   * was its state when the wait started. Returns the handle's new state if the wait may finish, and
   * otherwise `undefined`.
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
 * The state holds two counters:
 * - The high 32 bits count the waiters, which are the pending waits of all threads.
 * - The low 32 bits count the turns. A turn is a permit to release one wait, and `set` adds turns.
 *
 * The handle is set while there are more turns than waiters. Any waiter may use any turn, so no
 * turn is lost if a waiting thread is terminated.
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
