import { declareErrorClass } from '../core/errors.js';
import type { ExitStatus } from './targets/exit-status.js';

/** What a command did. */
export interface RunResult<Output = string> extends ExitStatus {
  stdout: Output;
  stderr: Output;
  durationMs: number;
}

/**
 * The rejection of a command that failed, wrote too much, or ended before the output that was awaited.
 *
 * @example
 * await run('false').catch((error) => error.exitCode); // 1
 */
export class ProcessError extends Error implements RunResult<string | Buffer> {
  /** The command and its arguments, as one would type them. */
  readonly command: string;
  readonly exitCode: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string | Buffer;
  readonly stderr: string | Buffer;
  readonly durationMs: number;
  /** Set with the option `all`: both streams, in the order read. */
  declare readonly all?: string | Buffer;
  /** Set when the command wrote more than `maxBuffer`. */
  declare readonly code?: 'ERR_OUTPUT_LIMIT';

  constructor(
    message: string,
    details: RunResult<string | Buffer> & { command: string; all?: string | Buffer },
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.command = details.command;
    this.exitCode = details.exitCode;
    this.signal = details.signal;
    this.stdout = details.stdout;
    this.stderr = details.stderr;
    this.durationMs = details.durationMs;
    if (details.all !== undefined) this.all = details.all;
  }

  static {
    declareErrorClass(this, 'ProcessError');
  }
}
