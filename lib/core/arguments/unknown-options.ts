import { warn } from '../diagnostics/warnings.js';
import { propertyOf } from '../values/foreign-values.js';

/**
 * Describes the options of one function, so that misspelt ones cause a warning. `own` lists its
 * option names. `foreign` maps the options of similar libraries to advice.
 *
 * Write each `KnownOptions` as a plain object literal, which a bundler can drop if it is unused.
 */
export interface KnownOptions {
  /** The name of the function, for a warning. */
  caller: string;
  own?: readonly string[];
  foreign?: Readonly<Record<string, string>>;
  /**
   * Every wait accepts `signal`, `timeout` and `label`. Set this for a function that is not a wait,
   * and so does not accept them.
   */
  isNoWait?: true;
  /** If set, the user's `label` replaces the wait's default description instead of prefixing it. */
  labelReplaces?: true;
}

const WAIT_OPTIONS = ['signal', 'timeout', 'label'];
/**
 * The option names that cause no warning. Each name is added after its first warning. `babel` and
 * `labels` are there from the start, because they resemble `label` and are common in other tools'
 * options.
 */
const told = new Set(['babel', 'labels']);

/** Whether two names differ by one letter that is added, missing, changed or swapped with the next. */
function isOneLetterOff(a: string, b: string): boolean {
  // Rule out most names cheaply, since a wait may be given a large object of unrelated settings on
  // every call.
  if (a[0] !== b[0] && a[a.length - 1] !== b[b.length - 1]) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const sameAfter = (x: number, y: number): boolean => a.slice(at + x) === b.slice(at + y);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && sameAfter(2, 2);
  return sameAfter(1, 1) || sameAfter(1, 0) || sameAfter(0, 1) || swapped;
}

/**
 * Warns about an option that looks misspelt or belongs to a similar library, and so has no effect.
 * Each name causes only one warning.
 */
export function warnOfUnknownOptions(known: KnownOptions, options: object): void {
  const common = known.isNoWait ? [] : WAIT_OPTIONS;
  for (const name in options) {
    if (common.includes(name) || known.own?.includes(name) || told.has(name)) continue;
    const { caller, own = [], foreign = {} } = known;
    const isClose = (each: string): boolean => isOneLetterOff(name, each);
    const meant = common.find(isClose) ?? own.find(isClose);
    const advice = Object.hasOwn(foreign, name) ? foreign[name] : meant && `Use "${meant}"`;
    if (advice === undefined || propertyOf(options, name) === undefined) continue;
    told.add(name);
    warn(`${caller}() has no option "${name}". ${advice}.`);
  }
}
