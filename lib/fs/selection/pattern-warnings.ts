// Warns about patterns that cannot match. Without a warning, the wait would hang with no sign of
// why.
import { basename, isAbsolute, join } from 'node:path';
import { warn } from '../../core/diagnostics/warnings.js';
import { lstatIfVisible } from '../disk/disk.js';
import { type Glob, literalStart, readGlob, withSlashes } from '../globs/read-glob.js';
import { type GivenPath, isNegated, type Target } from './paths.js';
import { isFromWorkingFolder } from './patterns.js';
import type { Selection } from './selection.js';

function problemWith(
  { parts }: Glob,
  selection: Selection,
  isRecursive: boolean,
): string | undefined {
  if (!isRecursive && parts.filter((part) => part !== '**').length > 1) {
    return 'it is in a subfolder, and `recursive` is false';
  }
  const names = literalStart(parts);
  let at = selection;
  for (const [depth, name] of names.entries()) {
    at = at.child(name);
    const isNeeded = depth < parts.length - 1 || at.isIgnored(false);
    if (isNeeded && at.isIgnored(true) && !at.isEntered) {
      return `\`ignore\` leaves out "${names.slice(0, depth + 1).join('/')}"`;
    }
  }
  return undefined;
}

/**
 * Warns if a pattern can never match. A pattern can expand to several globs, and `problems` has one
 * entry for each: the reason why that glob matches nothing, or `undefined` if it can match. Also
 * warns if the pattern uses `\` between folders.
 */
function warnIfEmpty(text: string, problems: (string | undefined)[]): void {
  const hasBackslash = /\\(\w|\*[*.])/.test(withSlashes(text));
  if (hasBackslash) {
    warn(`"${text}" matches nothing: a backslash escapes here. Put / between folders.`);
  } else if (problems.length > 0 && problems.every(Boolean)) {
    warn(`"${text}" matches nothing: ${problems[0]}.`);
  }
}

/** Warns if one of the caller's paths is a glob that can never match. */
export function warnOfEmptyPath(
  { text, targets }: GivenPath,
  selections: Map<Target, Selection>,
  isRecursive: boolean,
): void {
  const problems = targets.flatMap((target) =>
    (target.globs ?? []).map((glob) =>
      problemWith(glob, selections.get(target) as Selection, isRecursive),
    ),
  );
  if (problems.length > 0) warnIfEmpty(text, problems);
}

/** Warns about each relative `include` glob that cannot match in any of the watched folders. */
export function warnOfEmptyIncludes(
  patterns: unknown[],
  selections: Selection[],
  isRecursive: boolean,
): void {
  const problemIn = (selection: Selection, glob: Glob): string | undefined => {
    const { root } = selection;
    const [first, ...rest] = glob.parts;
    if (glob.isAbsolute || isFromWorkingFolder(glob, root)) return undefined;
    const repeatsRoot =
      first === basename(root) && rest.length > 0 && !lstatIfVisible(join(root, first));
    if (repeatsRoot) return `it is relative to the watched folder, which has no "${first}" in it`;
    return problemWith(glob, selection, isRecursive);
  };
  for (const pattern of patterns) {
    if (typeof pattern !== 'string' || isNegated(pattern) || isAbsolute(pattern)) continue;
    const globs = readGlob('options.include', withSlashes(pattern));
    warnIfEmpty(
      pattern,
      selections.flatMap((each) => globs.map((glob) => problemIn(each, glob))),
    );
  }
}
