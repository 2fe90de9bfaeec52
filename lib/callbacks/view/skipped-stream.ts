// `promisifyAll` skips methods whose names end in `Stream`. That is right for `createReadStream`,
// but wrong for `createLogStream` of aws-sdk, which takes a callback. This file warns of such
// cases.
import { warn } from '../../core/diagnostics/warnings.js';
import { hasMethod, propertyOf } from '../../core/values/foreign-values.js';
import type { Callable } from '../calling/promisify-function.js';

/**
 * Having any of these methods marks a value as a Node stream, a web stream or an async iterable.
 */
const STREAM_MARKS = ['pipe', 'write', 'getReader', 'getWriter', Symbol.asyncIterator] as const;

const warned = new WeakSet<Callable>();

const isStream = (value: unknown): boolean => STREAM_MARKS.some((name) => hasMethod(value, name));

function needsNoCallback(result: unknown): boolean {
  const isTransformStream = hasMethod(propertyOf(result, 'readable'), 'getReader');
  return isTransformStream || isStream(result) || hasMethod(result, 'then');
}

/**
 * Warns if a `*Stream` method, which was not promisified, seems to have needed a callback. Each
 * method causes only one warning.
 */
export function warnIfCallbackIsMissing(
  name: string,
  fn: Callable,
  args: unknown[],
  result: unknown,
): void {
  const hasCallback = args.some((arg) => typeof arg === 'function');
  if (hasCallback || args.length >= fn.length || warned.has(fn) || needsNoCallback(result)) return;
  // The method's name may end in "Stream" because it takes a stream, like `addReadStream` of yazl.
  // Such a method is not expected to return a stream, so do not warn.
  if (args.some(isStream)) return;
  warned.add(fn);
  warn(
    `promisifyAll() skips ${name} because its name ends in "Stream", but it returned no stream. If it takes a callback, use promisify(object, '${name}'). If not, list it in "exclude" to silence this.`,
  );
}
