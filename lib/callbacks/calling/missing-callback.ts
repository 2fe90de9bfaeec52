// There is no way to know in advance whether a function takes a callback. The functions here use a
// call's return value to guess that it takes none, and tell the user.
import type { CompletionSource } from '../../core/completion-source.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { Alarm } from '../../core/timers/alarm.js';
import { hasMethod } from '../../core/values/foreign-values.js';

const ADVICE = 'call it directly, or list it in `exclude` of promisifyAll';

/**
 * Text for a timeout's message when the call's last argument was a function. It is worded as a
 * hint, since that function may be an ordinary argument and not a callback.
 */
export const OLD_CALLBACK_HINT =
  '. Its last argument is a function: if that is an old-style callback, call the original function instead';

/**
 * Some functions return a promise and never call their callback. Once such a promise has resolved,
 * we wait this many milliseconds for the callback, and then warn that it is missing.
 */
const GRACE = 100;
/**
 * Milliseconds to wait for the callback, in place of `GRACE`, if the function declares a parameter
 * for it. Such a function probably will call back, so we wait longer before warning.
 */
const GRACE_IF_DECLARED = 2000;

const warned = new WeakSet<object>();

/**
 * Returns a hint for a timeout's message, or `''`. `handle` is what the user's function returned.
 * If `handle` is an ordinary value, the function probably takes no callback, and the hint says so.
 */
export function hintFor(handle: unknown, receiver: unknown): string {
  // These return values are normal for a function that takes a callback: `this`, a request object,
  // or a boolean from a stream's `write`.
  const isRequest = ['on', 'abort', 'cancel'].some((name) => hasMethod(handle, name));
  const isRoom = typeof handle === 'boolean' && hasMethod(receiver, 'on');
  if (handle === undefined || handle === receiver || isRequest || isRoom) return '';
  return `. It returned a value, so it may take no callback: ${ADVICE}`;
}

/**
 * Warns if a function's promise has fulfilled and the function does not call its callback soon
 * afterwards. Each function causes only one warning.
 */
export function expectCallback(
  source: CompletionSource<unknown>,
  fn: { length: number },
  name: string,
  argumentCount: number,
): void {
  if (source.state !== 'pending' || warned.has(fn)) return;
  const alarm = new Alarm(source);
  alarm.set(fn.length > argumentCount ? GRACE_IF_DECLARED : GRACE, () => {
    if (warned.has(fn)) return;
    warned.add(fn);
    warn(
      `${name} has fulfilled its promise and not called back. If it takes no callback, ${ADVICE}.`,
    );
  });
}
