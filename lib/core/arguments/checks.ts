import { withDeepStack } from '../diagnostics/call-site.js';
import { describeValue } from '../values/foreign-values.js';

/** Creates the error for a bad argument. */
export function argumentError<E extends Error>(
  Class: new (message: string) => E,
  code: string,
  message: string,
): E {
  return Object.assign(
    withDeepStack(() => new Class(message)),
    { code },
  );
}

function complaint(name: string, requirement: string, value: unknown): string {
  return `"${name}" must be ${requirement}. Received ${describeValue(value)}`;
}

/** The error for an argument of the wrong type. */
export function invalidType(name: string, requirement: string, value: unknown): TypeError {
  return argumentError(TypeError, 'ERR_INVALID_ARG_TYPE', complaint(name, requirement, value));
}

/** The error for an argument of the right type that still cannot be used. */
export function invalidValue(name: string, requirement: string, value: unknown): TypeError {
  return argumentError(TypeError, 'ERR_INVALID_ARG_VALUE', complaint(name, requirement, value));
}

/** The error for a number or a size outside its range. */
export function outOfRange(name: string, requirement: string, value: unknown): RangeError {
  return argumentError(RangeError, 'ERR_OUT_OF_RANGE', complaint(name, requirement, value));
}

/** Requires a function. */
export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidType(name, 'a function', value);
}

/** Requires `true` or `false`. */
export function checkBoolean(name: string, value: unknown): void {
  if (typeof value !== 'boolean') throw invalidType(name, 'a boolean', value);
}

/** Requires a string. */
export function checkString(name: string, value: unknown): asserts value is string {
  if (typeof value !== 'string') throw invalidType(name, 'a string', value);
}

/** Requires a string that is not empty and that a system call can take. */
export function checkText(name: string, value: unknown): void {
  checkString(name, value);
  if (value === '' || value.includes('\0')) {
    throw invalidValue(name, 'a non-empty string without null bytes', value);
  }
}

/** Requires milliseconds: zero or more, or `Infinity`. */
export function checkDuration(name: string, value: unknown): void {
  if (typeof value !== 'number') throw invalidType(name, 'a number of milliseconds', value);
  if (!(value >= 0)) throw outOfRange(name, '>= 0', value);
}

/** Requires an integer from `minimum` up, or `Infinity`. */
export function checkCount(name: string, value: unknown, minimum: number): void {
  if (typeof value !== 'number') throw invalidType(name, 'a number', value);
  if (!(value >= minimum) || Math.floor(value) !== value) {
    throw outOfRange(name, `an integer >= ${minimum}`, value);
  }
}

/** Requires one of a few strings. */
export function checkOneOf(name: string, value: unknown, choices: readonly string[]): void {
  if (!choices.includes(value as string)) {
    throw invalidValue(name, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, value);
  }
}
