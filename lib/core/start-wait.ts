import { type KnownOptions, optionsOfWait } from './arguments/unknown-options.js';
import type { CancellablePromise } from './cancellable-promise.js';
import { CompletionSource, configure, OURS } from './completion-source.js';
import type { Label } from './diagnostics/label.js';
import { mainScope } from './main-scope.js';
import { fail } from './scope.js';
import { NO_OPTIONS, type WaitOptions } from './wait-options.js';

/** A part of another wait is given no options. */
const OF_A_PART = optionsOfWait('a part');

/** A source of the library's own, to give to `startWait`. */
export function createSource<T>(): CompletionSource<T> {
  return new CompletionSource<T>(OURS);
}

/** A source with its options applied. Bad options throw. */
export function openSource<T>(
  known: KnownOptions,
  label: Label,
  options: WaitOptions = NO_OPTIONS,
): CompletionSource<T> {
  const source = createSource<T>();
  source[configure](known, label, options);
  return source;
}

/** A source for a part of another wait. That wait settles it, and `runMain` never cancels it. */
export function openPart(label: Label): CompletionSource {
  const source = openSource<void>(OF_A_PART, label);
  mainScope.tracker?.spare(source.promise);
  return source;
}

/**
 * The frame of every adapter: applies `signal`, `timeout` and `label`, and warns of a misspelt option.
 * Then it calls `start`, unless the signal had already aborted. Anything that is thrown rejects the
 * wait. A caller that must defer a clean-up even then brings its own `source`.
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

/** `startWait` for a step of the library's own clean-up, which `runMain` does not cancel. */
export function startPart(label: Label, start: (source: CompletionSource) => void): Promise<void> {
  return startWait(OF_A_PART, label, undefined, start, openPart(label));
}
