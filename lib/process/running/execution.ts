import { now } from '../../core/alarm.js';
import { needsCaller } from '../../core/call-site.js';
import { wasCancelled } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { withCode } from '../../core/errors.js';
import { guard } from '../../core/start-wait.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { Capture } from '../output/capture.js';
import { commandLine } from '../targets/command-line.js';
import { excerpt, EXCERPT_SIZE } from '../output/excerpt.js';
import { describeEnd, statusOf } from '../targets/exit-status.js';
import { followChild } from './follow-child.js';
import { writeInput } from '../command/input.js';
import { OwnedChild } from './owned-child.js';
import { ProcessError, type RunResult } from '../process-error.js';
import type { RunSettings } from '../command/run-options.js';
import type { RunRecord } from '../targets/run-record.js';

const STREAMS = ['stdout', 'stderr'] as const;

/** One call of `run`: turns what its child does into the result or the error. */
export class Execution {
  readonly #source: CompletionSource<RunResult<string | Buffer>>;
  readonly #settings: RunSettings;
  readonly #record: RunRecord;
  readonly #owned: OwnedChild;
  readonly #captures: Record<'stdout' | 'stderr', Capture>;
  readonly #started = now();

  constructor(
    source: CompletionSource<RunResult<string | Buffer>>,
    settings: RunSettings,
    record: RunRecord,
  ) {
    const { command, args, maxBuffer, spawn } = settings;
    this.#source = source;
    this.#settings = settings;
    this.#record = record;
    this.#owned = new OwnedChild(settings);
    this.#captures = { stdout: new Capture(maxBuffer), stderr: new Capture(maxBuffer) };
    // With a shell, the command is already written as one would type it.
    const typed = spawn.shell ? command : commandLine([command]);
    record.command = `${typed} ${commandLine(args)}`.trimEnd();
  }

  /** What a timeout says was awaited. */
  label(): string {
    return `\`${this.#record.command}\` to finish${this.#excerpt()}`;
  }

  start(): void {
    const source = this.#source;
    const { input } = this.#settings;
    source.defer(() => this.#finish());
    const child = this.#owned.spawn();
    if (child.pid !== undefined) this.#record.child = child;
    for (const name of STREAMS) {
      const stream = child[name];
      if (!stream) continue;
      this.#captures[name].attach(
        stream,
        guard(source, () => this.#overflow(name)),
      );
      subscribe(source, stream, 'error', ([error]) => source.reject(error));
    }
    followChild(source, child, () => this.#conclude());
    if (input !== undefined) writeInput(source, input, child.stdin);
  }

  #conclude(): void {
    const result = this.#result();
    if (result.exitCode === 0 || !this.#settings.reject) this.#source.resolve(result);
    else this.#source.reject(this.#error(describeEnd(result), result));
  }

  #overflow(name: string): void {
    if (this.#source.state !== 'pending') return;
    const advice = 'raise maxBuffer, or set buffer: false';
    const problem = `wrote more than ${this.#settings.maxBuffer} bytes to ${name}; ${advice}`;
    this.#source.reject(withCode('ERR_OUTPUT_LIMIT', this.#error(problem, this.#result())));
  }

  async #finish(): Promise<void> {
    const { outcome, promise, state } = this.#source;
    try {
      await this.#owned.release(state === 'cancelled');
      // Only the run's own timeout: a reason that came from outside may be shared, and stays as it is.
      if (state === 'cancelled' && !wasCancelled(promise)) {
        const { stdout, stderr } = this.#result();
        Object.assign((outcome as PromiseRejectedResult).reason, { stdout, stderr });
      }
    } finally {
      this.#record.outcome = outcome;
      this.#record.emit('end');
    }
  }

  #result(): RunResult<string | Buffer> {
    const { encoding } = this.#settings;
    return {
      ...statusOf(this.#record.child),
      stdout: this.#captures.stdout.contents(encoding),
      stderr: this.#captures.stderr.contents(encoding),
      durationMs: now() - this.#started,
    };
  }

  #error(problem: string, result: RunResult<string | Buffer>): ProcessError {
    const { command } = this.#record;
    const message = `\`${command}\` ${problem}${this.#excerpt()}`;
    return needsCaller(new ProcessError(message, { ...result, command }));
  }

  #excerpt(): string {
    return excerpt(
      STREAMS.map((name) => [name, this.#captures[name].tail(EXCERPT_SIZE).toString()]),
    );
  }
}
