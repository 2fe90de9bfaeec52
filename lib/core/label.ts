/** What a wait is for, in words that follow "waiting for". A function puts off building the text. */
export type Label = string | (() => string);

/** The text of a label. */
export function textOf(label: Label): string {
  return typeof label === 'string' ? label : label();
}
