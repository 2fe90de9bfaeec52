import { tryOr } from '../values/foreign-values.js';
import { hasLabel, labelOf } from '../wait-state.js';

/**
 * A description of a wait that can follow the words "waiting for". It is a string, or a function or
 * object that builds the string when it is needed.
 */
export type Label = string | (() => string) | { describe(): string };

const MOST_LISTED = 5;

/** The text of a label. */
export function textOf(label: Label): string {
  if (typeof label === 'string') return label;
  // A label may read a user's values, and is often built in a timer, where an exception would crash
  // the process.
  return tryOr(() => (typeof label === 'function' ? label() : label.describe()), 'a wait');
}

/** Formats a "still waiting for" line for each pending wait, to append to their owner's label. */
export function listPending(waits: Iterable<unknown>): string {
  const own = [...new Set(waits)].filter(hasLabel);
  const labels = own.slice(0, MOST_LISTED).flatMap((wait) => labelOf(wait) ?? []);
  if (own.length > MOST_LISTED) labels.push(`${own.length - MOST_LISTED} more`);
  return labels.map((label) => `\n- still waiting for ${label.replaceAll('\n', '\n  ')}`).join('');
}

/**
 * Puts `name`, which the user gave as `options.label`, in front of a wait's description. If `name`
 * is empty or is not a string, the description is returned unchanged.
 */
export function withName(name: unknown, label: Label): Label {
  if (typeof name !== 'string' || name === '') return label;
  return () => `${name}: ${textOf(label)}`;
}
