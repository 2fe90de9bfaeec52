import { tryOr } from '../values/foreign-values.js';
import { hasLabel, labelOf } from '../wait-state.js';

/** What a wait is for, in words that follow "waiting for". A function or an object builds them only when needed. */
export type Label = string | (() => string) | { describe(): string };

const MOST_LISTED = 5;

/** The text of a label. */
export function textOf(label: Label): string {
  if (typeof label === 'string') return label;
  // It may read a user's values, and often runs in a timer, where a throw would crash the process.
  return tryOr(() => (typeof label === 'function' ? label() : label.describe()), 'a wait');
}

/** Lines on the parts of a wait that are pending, to append to its label. */
export function listPending(waits: Iterable<unknown>): string {
  const own = [...new Set(waits)].filter(hasLabel);
  const labels = own.slice(0, MOST_LISTED).flatMap((wait) => labelOf(wait) ?? []);
  if (own.length > MOST_LISTED) labels.push(`${own.length - MOST_LISTED} more`);
  return labels.map((label) => `\n- still waiting for ${label.replaceAll('\n', '\n  ')}`).join('');
}

/** Puts the user's name for a wait before its usual description. A name that is no string is ignored. */
export function withName(name: unknown, label: Label): Label {
  if (typeof name !== 'string' || name === '') return label;
  return () => `${name}: ${textOf(label)}`;
}
