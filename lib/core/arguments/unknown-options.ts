import { warn } from '../diagnostics/warnings.js';
import { propertyOf } from '../values/foreign-values.js';

/** The options that a function takes, and what to use for those of the library that it replaces. */
export interface KnownOptions {
  /** The name of the function, for a warning. */
  caller: string;
  own: readonly string[];
  foreign: Readonly<Record<string, string>>;
  /** Its `label` takes the place of the usual description of the wait, and does not go before it. */
  labelReplaces?: true;
}

/** The options of a wait: those that all waits take, and any of its own. */
export function optionsOfWait(
  caller: string,
  own: readonly string[] = [],
  foreign: KnownOptions['foreign'] = {},
): KnownOptions {
  return { caller, own: ['signal', 'timeout', 'label', ...own], foreign };
}

/** The names that cause no more warnings. The first two are close to `label`, but are common in other options. */
const told = new Set(['babel', 'labels']);

/** Whether two names differ by one letter that is added, missing, changed or swapped with the next. */
function isOneLetterOff(a: string, b: string): boolean {
  // A quick test, since a wait may be given a large object of other settings on every call.
  if (a[0] !== b[0] && a[a.length - 1] !== b[b.length - 1]) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const sameAfter = (x: number, y: number): boolean => a.slice(at + x) === b.slice(at + y);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && sameAfter(2, 2);
  return sameAfter(1, 1) || sameAfter(1, 0) || sameAfter(0, 1) || swapped;
}

/** Warns, once for each name, about an option that was surely meant to have an effect, and has none. */
export function warnOfUnknownOptions(
  { caller, own, foreign }: KnownOptions,
  options: object,
): void {
  for (const name in options) {
    if (own.includes(name) || told.has(name)) continue;
    const meant = own.find((each) => isOneLetterOff(name, each));
    const advice = Object.hasOwn(foreign, name) ? foreign[name] : meant && `Use "${meant}"`;
    if (advice === undefined || propertyOf(options, name) === undefined) continue;
    told.add(name);
    warn(`${caller}() has no option "${name}". ${advice}.`);
  }
}
