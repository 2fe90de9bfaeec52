/**
 * The rejection of a wait that was cancelled without a reason.
 *
 * @example
 * wait.cancel();
 * await wait.catch((error) => error instanceof AbortError); // true
 */
export class AbortError extends Error {
  readonly code = 'ABORT_ERR';

  constructor(message = 'The wait was cancelled', options?: ErrorOptions) {
    super(message, options);
  }

  static {
    this.prototype.name = 'AbortError';
  }
}

/**
 * The rejection of a wait that outlived its `timeout`.
 *
 * @example
 * await delay(1000, { timeout: 5 }).catch((error) => error.code); // 'ETIMEDOUT'
 */
export class TimeoutError extends Error {
  readonly code = 'ETIMEDOUT';
  /** Set by `run`: what the command had written to stdout. */
  declare readonly stdout?: string | Buffer;
  /** Set by `run`: what the command had written to stderr. */
  declare readonly stderr?: string | Buffer;

  constructor(message = 'The wait timed out', options?: ErrorOptions) {
    super(message, options);
  }

  static {
    this.prototype.name = 'TimeoutError';
  }
}

/** Gives an error the `code` by which callers tell it from others. */
export function withCode<E extends Error>(code: string, error: E): E & { code: string } {
  return Object.assign(error, { code });
}

/** The `code` of a thrown value, if it has one. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null | undefined)?.code;
}

/** Whether a thrown value says "aborted", in the convention that Node and the web share. */
export function isAbortError(error: unknown): boolean {
  return (error as Error | null | undefined)?.name === 'AbortError';
}
