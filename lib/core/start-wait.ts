import type { KnownOptions } from './arguments/unknown-options.js';
import type { CancellablePromise } from './cancellable-promise.js';
import { CompletionSource, configure, OURS } from './completion-source.js';
import type { Label } from './diagnostics/label.js';
import { mainScope } from './main-scope.js';
import { fail } from './scope.js';
import { NO_OPTIONS, type WaitOptions } from './wait-options.js';

/**
 * The `KnownOptions` for a "part", which is a wait that awaitkit starts internally. `startWait`
 * requires this argument, but a part takes no options, so the value is only a placeholder.
 */
const OF_A_PART = { caller: 'a part' };

/**
 * Creates a `CompletionSource`, the object that settles a wait, for one of awaitkit's own
 * functions. Options such as `timeout` are not applied yet. To apply them, pass the source to
 * `startWait`.
 */
export function createSource<T>(): CompletionSource<T> {
  return new CompletionSource<T>(OURS);
}

/** Creates a source and applies its options. Throws if an option is invalid. */
export function openSource<T>(
  known: KnownOptions,
  label: Label,
  options: WaitOptions = NO_OPTIONS,
): CompletionSource<T> {
  const source = createSource<T>();
  source[configure](known, label, options);
  return source;
}

/**
 * Creates a source for an internal step of another wait. `runMain` does not cancel it, because the
 * outer wait settles it.
 */
export function openPart(label: Label): CompletionSource {
  const source = openSource<void>(OF_A_PART, label);
  mainScope.tracker?.spare(source.promise);
  return source;
}

/**
 * Starts a wait. It applies `signal`, `timeout` and `label`, warns of misspelt options, and then
 * calls `start` unless the signal has already aborted. Any error rejects the wait.
 *
 * To register clean-ups before any of that happens, call `createSource` yourself and pass the
 * result as `source`.
 */
export function startWait<T>(
  known: KnownOptions,
  label: Label,
  options: WaitOptions | undefined,
  start: (source: CompletionSource<T>) => void,
  source: CompletionSource<T> = createSource(),
): CancellablePromise<T> {
  try {
    source[configure](known, label, options === undefined ? NO_OPTIONS : options);
    if (source.state === 'pending') start(source);
  } catch (error) {
    fail(source, error);
  }
  return source.promise;
}

/**
 * Like `startWait`, but for a step of the library's own clean-up, which `runMain` never cancels.
 */
export function startPart(label: Label, start: (source: CompletionSource) => void): Promise<void> {
  return startWait(OF_A_PART, label, undefined, start, openPart(label));
}
