// A pattern that cannot match gives a wait that never ends, and nothing else would say why.
import { basename, join } from 'node:path';
import { warn } from '../../core/warnings.js';
import { lstatIfVisible } from '../disk/disk.js';
import { literalStart } from './globs.js';
import type { Selection } from './selection.js';

function problemWith(glob: string, selection: Selection, isRecursive: boolean): string | undefined {
  if (/\\(\w|\*[*.])/.test(glob)) return 'a backslash escapes here. Put / between folders';
  const levels = glob.split('/').filter((part) => part !== '**');
  if (!isRecursive && levels.length > 1 && !/[{(]/.test(glob)) {
    return 'it is in a subfolder, and `recursive` is false';
  }
  const names = literalStart(glob);
  let isIgnored = false;
  for (let depth = 1; depth <= names.length && glob !== '.'; depth++) {
    const relative = names.slice(0, depth).join('/');
    isIgnored = selection.ignores(relative, isIgnored);
    if (isIgnored && !selection.enters(relative, true)) {
      return `\`ignore\` leaves out "${relative}"`;
    }
  }
  const { root } = selection;
  const repeatsRoot = names[0] === basename(root) && glob !== names[0];
  if (repeatsRoot && !lstatIfVisible(join(root, basename(root)))) {
    return `it is relative to the watched folder, which has no "${names[0]}" in it`;
  }
  return undefined;
}

/** Warns about each glob of `include` that finds nothing in any of the watched folders. */
export function warnOfDeadGlobs(
  globs: [given: string, glob: string][],
  selections: Selection[],
  isRecursive: boolean,
): void {
  for (const [given, glob] of globs) {
    const problems = selections.map((selection) => problemWith(glob, selection, isRecursive));
    if (problems.every(Boolean)) warn(`"${given}" matches nothing: ${problems[0]}.`);
  }
}
