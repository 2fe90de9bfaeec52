import type { ChildProcess } from 'node:child_process';
import type { Writable } from 'node:stream';
import { ignore } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { needsCaller } from '../../core/diagnostics/call-site.js';
import { addLongProperties, withCode } from '../../core/errors.js';
import { streams } from '../../core/host/builtins.js';
import { guard, type Scope } from '../../core/scope.js';
import { now } from '../../core/timers/alarm.js';
import { wasCancelled } from '../../core/wait-state.js';
import { isHeldPaused } from '../../events/buffering/backpressure.js';
import { rejectOnUnhandledError } from '../../events/listening/unhandled-errors.js';
import { Capture } from '../capture/capture.js';
import { RunOutput, STREAMS } from '../capture/run-output.js';
import type { RunSettings } from '../command/run-options.js';
import { hintForNotFound } from '../command/spawn-command.js';
import { markColoured } from '../forward/colour-remover.js';
import type { KillOptions } from '../kill/kill-options.js';
import { followChild } from '../pipes/follow-child.js';
import { ProcessError, type RunResult } from '../process-error.js';
import { commandLine, showCommand } from '../targets/command-line.js';
import { describeExit, statusOf } from '../targets/exit-status.js';
import { placeOf, type RunPlace } from '../targets/run-place.js';
import { OwnedChild } from './owned-child.js';

type Result = RunResult<string | Buffer>;
type Outcome = PromiseSettledResult<unknown> | undefined;

/**
 * Carries out one call of `run`. It follows the child process, and produces the run's result or
 * error.
 */
export class Execution {
  /** The command and its arguments, as they would be typed in a shell. */
  readonly command: string;
  readonly place: RunPlace;
  readonly #source: CompletionSource<Result>;
  readonly #settings: RunSettings;
  readonly #owned: OwnedChild;
  readonly #output: RunOutput;
  readonly #started = now();

  constructor(source: CompletionSource<Result>, settings: RunSettings) {
    const { command, args, spawn } = settings;
    this.place = placeOf(spawn.cwd);
    this.#source = source;
    this.#settings = settings;
    this.#owned = new OwnedChild(settings);
    this.#output = new RunOutput(settings.output);
    // With `shell`, the command is already shell code, so it is not quoted.
    const typed = spawn.shell ? command : commandLine([command]);
    this.command = `${typed} ${commandLine(args)}`.trimEnd();
  }

  /** The process, if one was started. */
  get child(): ChildProcess | undefined {
    return this.#owned.started;
  }

  /** Kills the command and its descendants. It implements `terminate(run)`. */
  readonly terminate = (scope: Scope, options: KillOptions, onGone: () => void): void =>
    this.#owned.terminateWith(scope, options, onGone);

  /**
   * Describes the run for a timeout's message. The text starts like "`npm test` to finish", and
   * goes on with the last lines of the command's output.
   */
  label(): string {
    return this.#message(`to finish${this.#pauseHint()}`, this.#output.excerpt().text);
  }

  /**
   * Starts the command. Once the run is over and its process tree has exited, `onEnd` is called.
   * That call is always asynchronous.
   */
  start(onEnd: (outcome: Outcome) => void): void {
    const source = this.#source;
    const { inputs, drainFor } = this.#settings;
    source.defer(() => this.#finish(onEnd));
    const child = this.#owned.spawn();
    const conclude = guard(source, () => this.#conclude());
    followChild(source, child, () => this.#owned.whenForwarded(conclude), drainFor);
    if (child.pid !== undefined) this.#read(child);
    for (const [index, input] of inputs) {
      // Connect the input to the child's pipe. If the spawn ran out of file descriptors, there is
      // no pipe, so use a dummy stream. Connecting also registers the clean-up that closes the
      // input, such as a file stream, so we must not skip it.
      const pipe = child.stdio?.[index] as Writable | undefined;
      input(source, pipe ?? new (streams().Writable)({ write: ignore }));
    }
  }

  #pauseHint(): string {
    for (const name of STREAMS) {
      const stream = this.child?.[name];
      if (isHeldPaused(stream)) {
        return ' (its output is paused for a reader that has fallen behind)';
      }
      if (stream?.isPaused() && stream.readableLength > 0) {
        return ` (other code has left its ${name} paused)`;
      }
    }
    return '';
  }

  #read(child: ChildProcess): void {
    const { routes, forcesColours } = this.#settings;
    for (const name of STREAMS) {
      const stream = child[name];
      if (!stream) continue;
      this.#output[name].attach(
        stream,
        guard(this.#source, () => this.#overflow(name)),
      );
      rejectOnUnhandledError(this.#source, stream);
      if (forcesColours) markColoured(stream);
    }
    // Do not keep output that goes to one of the caller's streams.
    for (const { index, stream } of routes) {
      if (stream) Capture.of(child.stdio[index])?.stopKeeping();
    }
    this.#owned.forwardOutput(this.#source, child);
  }

  #conclude(): void {
    const result = this.#result();
    if (result.exitCode === 0 || !this.#settings.reject) this.#source.resolve(result);
    else this.#fail(result);
  }

  #fail(result: Result): void {
    const excerpt = this.#output.excerpt();
    const error = this.#error(describeExit(result) + this.#hintFor(result), excerpt.text, result);
    excerpt.attachTo(error);
    this.#source.reject(error);
  }

  /**
   * Returns a hint about the missing PATH if the exit code is 127, which means "command not found".
   * Otherwise it returns an empty string.
   */
  #hintFor({ exitCode }: Result): string {
    return exitCode === 127 && this.#settings.lacksPath ? hintForNotFound(this.#settings) : '';
  }

  #overflow(name: string): void {
    if (this.#source.state !== 'pending') return;
    const advice = 'raise maxBuffer, or set buffer: false';
    const problem = `wrote more than ${this.#settings.output.maxBuffer} bytes to ${name}; ${advice}`;
    // Unlike other failures, this error gets only the short excerpt of output, even under
    // `runMain`. Its cause is known, so a longer excerpt would not help.
    const error = this.#error(problem, this.#output.excerpt().text, this.#result());
    this.#source.reject(withCode('ERR_OUTPUT_LIMIT', error));
  }

  async #finish(onEnd: (outcome: Outcome) => void): Promise<void> {
    const { outcome, promise, state } = this.#source;
    // Add the output only to the run's own timeout error. An abort reason belongs to the caller,
    // and must not be changed.
    const isTimeout = state === 'cancelled' && !wasCancelled(promise);
    const timeout = isTimeout ? ((outcome as PromiseRejectedResult).reason as Error) : undefined;
    try {
      const excerpt = timeout && this.#output.excerpt();
      await this.#owned.release(state);
      if (timeout === undefined) return;
      Object.assign(timeout, { cwd: this.place.cwd });
      addLongProperties(timeout, this.#output.fields());
      excerpt?.attachTo(timeout, this.#output.excerpt());
    } finally {
      onEnd(outcome);
    }
  }

  #result(): Result {
    const durationMs = now() - this.#started;
    return { ...statusOf(this.child), ...this.#output.fields(), durationMs };
  }

  #message(problem: string, excerpt: string): string {
    return `${showCommand(this.command)} ${problem}${this.place.suffix}${excerpt}`;
  }

  #error(problem: string, excerpt: string, result: Result): ProcessError {
    const details = { ...result, command: this.command, cwd: this.place.cwd };
    return needsCaller(new ProcessError(this.#message(problem, excerpt), details));
  }
}
