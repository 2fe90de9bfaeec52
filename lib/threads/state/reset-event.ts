/** The state transitions of a `WaitHandle`. Its state is one 64-bit word that threads share. */
export interface ResetEvent {
  isSet(word: bigint): boolean;
  /** `set`, `reset`, `enter` and `leave` each take the current word and return the new word. */
  set(word: bigint): bigint;
  reset(word: bigint): bigint;
  enter(word: bigint): bigint;
  leave(word: bigint): bigint;
  /** Undoes the release of a wait, so that another wait can be released in its place. */
  giveBack(word: bigint): bigint;
  /**
   * Tries to release a wait that started when the word was `entered`. Returns the new word, which
   * no longer counts that wait, or `undefined` if the wait must go on.
   */
  release(word: bigint, entered: bigint): bigint | undefined;
}

/**
 * The word counts sets and resets, so it is odd while the handle is set. A wait can detect a set
 * that was reset at once, because the word has changed.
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
 * The word's high 32 bits count the waits of all threads. Its low 32 bits count turns: a `set` adds
 * a turn, and releasing a wait uses one up. The handle counts as set only if there are more turns
 * than waits. So a `set` that goes to a pending wait leaves the handle unset, and the next `set`
 * counts too, however slowly that wait's thread wakes. Any wait may take any turn, so no turn is
 * lost when a thread is terminated.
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
