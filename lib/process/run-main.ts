import {
  argumentError,
  checkDuration,
  checkFunction,
  invalidType,
} from '../core/arguments/checks.js';
import { isRecord } from '../core/host/realms.js';
import { mainScope } from '../core/main-scope.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { MainScript } from './main/main-script.js';
import { isMainThread } from './shutdown/terminal.js';

/** The options of `runMain`. A timeout, or an abort of `signal`, stops the script. */
export interface MainOptions extends WaitOptions {
  /**
   * Milliseconds of real time for the job to finish once the script is stopping. Default: 30,000.
   */
  grace?: number | undefined;
}

function checkIsFirst(): void {
  const refuse = (message: string): Error => argumentError(Error, 'ERR_INVALID_STATE', message);
  if (!isMainThread()) {
    throw refuse('runMain() must be called in the main thread, since a worker gets no signals');
  }
  if (mainScope.tracker) {
    throw refuse('runMain() is running already. Call it once, around the whole script');
  }
}

/**
 * Runs `job`, the body of a script, so that its `finally` blocks run however the script ends.
 * Resolves with the job's result, and rejects only if called incorrectly.
 *
 * On an error or a signal, `runMain` cancels every awaitkit operation started since this call, and
 * lets the job finish. Then the process exits with a status that reflects the error or signal.
 *
 * @example
 * await runMain(async (signal) => {
 *   try {
 *     await run('docker', ['compose', 'up', '--wait'], { signal });
 *     await run('npm', ['test'], { signal, stdio: 'inherit' });
 *   } finally {
 *     await run('docker', ['compose', 'down']);
 *   }
 * });
 */
export async function runMain<T>(
  job: (signal: AbortSignal) => T | PromiseLike<T>,
  options: MainOptions = NO_OPTIONS,
): Promise<T> {
  checkFunction('job', job);
  if (!isRecord(options)) throw invalidType('options', 'an object such as { grace }', options);
  const { grace = 30_000 }: MainOptions = options;
  checkDuration('options.grace', grace);
  checkIsFirst();
  return await new MainScript<T>(grace, options).run(job);
}
