/** What a wait is for, in words that follow "waiting for". All but a string put off building them. */
export type Label = string | (() => string) | { describe(): string };

/** The text of a label. */
export function textOf(label: Label): string {
  if (typeof label === 'string') return label;
  return typeof label === 'function' ? label() : label.describe();
}
