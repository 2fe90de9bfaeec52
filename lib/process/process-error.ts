import { addLongProperties, declareErrorClass } from '../core/errors.js';
import type { ExitStatus } from './targets/exit-status.js';

/** What a command did. */
export interface RunResult<Output = string> extends ExitStatus {
  /** What it wrote to stdout. Empty if that was not piped, or not buffered. */
  stdout: Output;
  /** What it wrote to stderr. Empty if that was not piped, or not buffered. */
  stderr: Output;
  /** Milliseconds from its start to this result. */
  durationMs: number;
}

/**
 * The rejection of a command that failed, wrote too much, or ended before the output that was awaited.
 *
 * @example
 * await run('false').catch((error) => error.exitCode); // 1
 */
export class ProcessError<Output extends string | Buffer = string | Buffer>
  extends Error
  implements RunResult<Output>
{
  /** The command and its arguments, as one would type them. */
  readonly command: string;
  /** The absolute path of the folder that it ran in. Unknown for a process that `run` did not start. */
  declare readonly cwd?: string;
  readonly exitCode: number | null;
  readonly signal: NodeJS.Signals | null;
  declare readonly stdout: Output;
  declare readonly stderr: Output;
  readonly durationMs: number;
  /** Set with the option `all`: both streams, in the order read. */
  declare readonly all?: Output;
  /** Set when the command wrote more than `maxBuffer`. */
  declare readonly code?: 'ERR_OUTPUT_LIMIT';

  constructor(
    message: string,
    details: RunResult<string | Buffer> & {
      command: string;
      cwd?: string | undefined;
      all?: string | Buffer;
    },
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.command = details.command;
    if (details.cwd !== undefined) this.cwd = details.cwd;
    this.exitCode = details.exitCode;
    this.signal = details.signal;
    this.durationMs = details.durationMs;
    const { stdout, stderr, all } = details;
    addLongProperties(this, all === undefined ? { stdout, stderr } : { stdout, stderr, all });
  }

  static {
    declareErrorClass(this, 'ProcessError');
  }
}
