import { invalidValue } from '../../core/arguments/checks.js';
import { autoReset, manualReset, type ResetEvent } from './reset-event.js';

// The indexes of the three 64-bit integers in a handle's buffer.
const KIND = 0;
const ID = 1;
const WORD = 2;
const SIZE = 24;
/** The tags that mark a buffer as a manual or an auto-reset handle: "awaitkM" and "awaitkA" in ASCII. */
const MANUAL = 0x617761_69746b4dn;
const AUTO = 0x617761_69746b41n;

/**
 * The type of `Atomics.waitAsync`. We declare it ourselves, because TypeScript includes it only
 * from ES2024 on.
 */
interface AsyncAtomics {
  waitAsync(cells: BigInt64Array, index: number, value: bigint): { value: unknown };
}

/** Makes the buffer of a new handle. */
export function createBuffer(isAuto: boolean): SharedArrayBuffer {
  const buffer = new SharedArrayBuffer(SIZE);
  const { randomBytes } = process.getBuiltinModule('node:crypto');
  new BigInt64Array(buffer).set([isAuto ? AUTO : MANUAL, randomBytes(8).readBigInt64LE()]);
  return buffer;
}

/** The state of a handle, in memory that threads share. */
export class SharedWord {
  /** Identifies the handle. Every `SharedWord` that wraps the same memory has the same ID. */
  readonly id: bigint;
  readonly rules: ResetEvent;
  readonly #cells: BigInt64Array;

  constructor(buffer: SharedArrayBuffer) {
    const cells = buffer.byteLength === SIZE ? new BigInt64Array(buffer) : undefined;
    if (cells?.[KIND] !== MANUAL && cells?.[KIND] !== AUTO) {
      throw invalidValue('from', 'the buffer of a WaitHandle', buffer);
    }
    this.#cells = cells;
    this.id = cells[ID] as bigint;
    this.rules = cells[KIND] === AUTO ? autoReset : manualReset;
  }

  read(): bigint {
    return Atomics.load(this.#cells, WORD);
  }

  /**
   * Atomically replaces the word with `change(word)`, and returns that result. If the result is
   * `undefined`, the word is left unchanged.
   */
  update<T extends bigint | undefined>(change: (word: bigint) => T): T {
    for (;;) {
      const word = this.read();
      const next = change(word);
      if (next === undefined || next === word) return next;
      if (Atomics.compareExchange(this.#cells, WORD, word, next) === word) return next;
    }
  }

  /** Wakes every `sleep` and `sleepSync` in every thread, so that each rechecks its waits. */
  wakeAll(): void {
    Atomics.notify(this.#cells, WORD);
  }

  /** Resolves on the next `wakeAll`. It resolves at once if the state no longer equals `seen`. */
  sleep(seen: bigint): Promise<unknown> {
    const { value } = (Atomics as unknown as AsyncAtomics).waitAsync(this.#cells, WORD, seen);
    return Promise.resolve(value);
  }

  /** Like `sleep`, but blocks the thread, for at most `ms` milliseconds. */
  sleepSync(seen: bigint, ms: number): void {
    Atomics.wait(this.#cells, WORD, seen, ms);
  }
}
