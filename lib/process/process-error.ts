import { addLongProperties, declareErrorClass } from '../core/errors.js';
import type { ExitStatus } from './targets/exit-status.js';

/** The exit status, output and duration of a command. */
export interface RunResult<Output = string> extends ExitStatus {
  /** What the command wrote to stdout. Empty if stdout was not piped, or not buffered. */
  stdout: Output;
  /** What the command wrote to stderr. Empty if stderr was not piped, or not buffered. */
  stderr: Output;
  /** Milliseconds from the start of the command to this result. */
  durationMs: number;
}

/**
 * The error for a command that failed, wrote too much, or finished without writing the output that
 * `waitForOutput` was waiting for.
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
  /**
   * The absolute path of the command's working folder. It is set only for commands that `run`
   * started.
   */
  declare readonly cwd?: string;
  readonly exitCode: number | null;
  readonly signal: NodeJS.Signals | null;
  declare readonly stdout: Output;
  declare readonly stderr: Output;
  readonly durationMs: number;
  /** With the option `all`: stdout and stderr combined, in the order they were read. */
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
