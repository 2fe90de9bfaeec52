// Jest and Vitest can run this package in a separate VM context, also called a realm. There,
// `instanceof` fails for objects that Node created, `process` may be a copy, and the dispose
// symbols may be missing.
import { tryOr } from '../values/foreign-values.js';
import { util } from './builtins.js';

// If the dispose symbols are missing, use the same fallback keys as Babel, esbuild and swc do when
// they compile `using`.
/** `Symbol.dispose`, or a fallback if that does not exist. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
/** `Symbol.asyncDispose`, or a fallback if that does not exist. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');

let main: typeof globalThis | undefined;

/** Returns Node's real global object, even when this code runs in a VM context such as Jest's. */
export function mainRealm(): typeof globalThis {
  return (main ??= process.getBuiltinModule('node:vm').runInThisContext('globalThis'));
}

const tagOf = (value: unknown): string =>
  tryOr(() => Object.prototype.toString.call(value).slice(8, -1), '');

/** Whether a value is an error, even if it comes from another VM context. */
export function isError(value: unknown): value is Error {
  if (util.types.isNativeError(value)) return true;
  const inherits = (): boolean => value instanceof Error || value instanceof mainRealm().Error;
  return tryOr(inherits, false) || tagOf(value) === 'DOMException';
}

/** Whether a value is a `URL`, even if it comes from another VM context or from jsdom. */
export function isUrl(value: unknown): value is URL {
  return tagOf(value) === 'URL';
}

/** Whether a value is an ordinary object, and not an array, a function or a similar built-in. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return tagOf(value) === 'Object';
}
