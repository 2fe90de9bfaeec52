// A value from a user or another module may have a getter that throws, or be a revoked proxy. The
// functions here read such values without throwing, because they often run in callbacks, where an
// exception would crash the process.
import { util } from '../host/builtins.js';

/** Whether a value is an object or a function. */
export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** What `read` returns, or `fallback` if it throws. */
export function tryOr<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** Returns a property of a value, or `undefined` if it is missing or reading it throws. */
export function propertyOf(value: unknown, key: PropertyKey): unknown {
  try {
    return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  } catch {
    return undefined;
  }
}

/** A property of a value, if it is a string. */
export function stringAt(value: unknown, key: string): string | undefined {
  const property = propertyOf(value, key);
  return typeof property === 'string' ? property : undefined;
}

/** Whether `value[name]` can be called. */
export function hasMethod<K extends PropertyKey>(
  value: unknown,
  name: K,
): value is Record<K, (...args: unknown[]) => unknown> {
  return isObject(value) && typeof propertyOf(value, name) === 'function';
}

/** The name of an object's class, for messages. */
export function classNameOf(value: object): string {
  return stringAt(propertyOf(value, 'constructor'), 'name') || 'Object';
}

/**
 * Describes a value briefly. An object is shown only by its class, since its contents may be
 * secret.
 */
export function describeValue(value: unknown): string {
  if (typeof value === 'function') return `function ${stringAt(value, 'name') || '(anonymous)'}`;
  if (!isObject(value)) return util.inspect(value, { maxStringLength: 60 });
  const isEmptyArray = tryOr(() => Array.isArray(value) && value.length === 0, false);
  return isEmptyArray ? '[]' : `an instance of ${classNameOf(value)}`;
}

/** Formats a value with `util.inspect`, or with `describeValue` if `util.inspect` throws. */
export function inspectValue(value: unknown): string {
  return tryOr(() => util.inspect(value), undefined) ?? describeValue(value);
}
