import { checkBoolean, checkFunction, checkString } from '../../core/arguments/checks.js';
import { checkWaitOptions, type WaitOptions } from '../../core/wait-options.js';

/**
 * The options of a call to a callback API. `T` is the result that is passed to the callback. `H` is
 * the value that the call returns at once, such as a request object.
 */
export interface CallbackOptions<T = unknown, H = unknown> extends WaitOptions {
  /**
   * A name for the call, shown in timeout messages and in lists of pending waits. With
   * `promisifyAll`, the method's name is shown as well.
   */
  label?: string | undefined;
  /** Resolve with all results as an array. Default: `false`. */
  multiArgs?: boolean | undefined;
  /**
   * Treat the callback's first argument as an error, as in `(error, result)`. The call succeeds if
   * that argument is falsy. Default: `true`.
   */
  errorFirst?: boolean | undefined;
  /**
   * A function that stops the underlying operation on cancel, abort or timeout. It receives the
   * value that the call returned, such as a request object. If `onCancel` returns a promise, that
   * promise is awaited.
   */
  onCancel?: ((handle: H) => unknown) | undefined;
  /**
   * Called with a result that arrives after cancel, abort or timeout. Use it to free the result's
   * resources, for example to close a file.
   */
  onLateResult?: ((value: T) => unknown) | undefined;
}

/** The names that `CallbackOptions` adds to the options of every wait. */
export const CALLBACK_OPTIONS: string[] = ['multiArgs', 'errorFirst', 'onCancel', 'onLateResult'];

/** Requires valid `CallbackOptions`. */
export function checkCallbackOptions(options: CallbackOptions<never, never>): void {
  checkWaitOptions(options);
  const { label, multiArgs, errorFirst, onCancel, onLateResult } = options;
  if (label !== undefined) checkString('options.label', label);
  if (multiArgs !== undefined) checkBoolean('options.multiArgs', multiArgs);
  if (errorFirst !== undefined) checkBoolean('options.errorFirst', errorFirst);
  if (onCancel !== undefined) checkFunction('options.onCancel', onCancel);
  if (onLateResult !== undefined) checkFunction('options.onLateResult', onLateResult);
}
