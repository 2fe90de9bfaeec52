// Nothing shows in advance whether a function takes a callback. What a call returns is a hint.
import type { CompletionSource } from '../../core/completion-source.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { Alarm } from '../../core/timers/alarm.js';
import { hasMethod } from '../../core/values/foreign-values.js';

const ADVICE = 'call it directly, or list it in `exclude` of promisifyAll';

/** What a timeout adds if the last argument was a function. That may be data, so it is only a hint. */
export const OLD_CALLBACK_HINT =
  '. Its last argument is a function: if that is an old-style callback, call the original function instead';

/** How long a callback gets after the promise. One that the function has a parameter for gets longer. */
const GRACE = 100;
const GRACE_IF_DECLARED = 2000;

const warned = new WeakSet<object>();

/** What a timeout adds about a call that returned `handle`, and had no parameter left for a callback. */
export function hintFor(handle: unknown, receiver: unknown): string {
  // Callback APIs often return `this`, a request that is under way or, as a stream's `write` does, a boolean.
  const isRequest = ['on', 'abort', 'cancel'].some((name) => hasMethod(handle, name));
  const isRoom = typeof handle === 'boolean' && hasMethod(receiver, 'on');
  if (handle === undefined || handle === receiver || isRequest || isRoom) return '';
  return `. It returned a value, so it may take no callback: ${ADVICE}`;
}

/** Warns, once for each function, if the promise that it returned has fulfilled to no effect. */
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
