// Warns if a RegExp or a function in `ignore` matches the watched folder itself. That is usually a
// mistake, and hides what the user meant to watch.
import type { Dirent } from 'node:fs';
import { join } from 'node:path';
import { warn } from '../../core/diagnostics/warnings.js';
import { fs, util } from '../../core/host/builtins.js';
import { tryOr, describeValue } from '../../core/values/foreign-values.js';
import { statIfPresent } from '../disk/disk.js';
import { ignoredFolderTest } from './ignored-names.js';
import type { PathTest } from './path-tests.js';
import type { Selection } from './selection.js';
import type { ChangeOptions } from './watch-options.js';

/** The options that decide which folders a watch enters. */
type Reach = Pick<ChangeOptions, 'recursive' | 'followSymlinks' | 'gitignore'>;

/**
 * Detects a RegExp or function in `ignore` that matches the watched folder itself, and also all of
 * its entries or all of its wanted subfolders. Returns a phrase that says what is hidden, for use
 * in a warning. Otherwise returns `undefined`.
 */
function whatIsHidden(test: PathTest, selection: Selection, reach: Reach): string | undefined {
  const { root } = selection;
  // If the watched path is itself a file, patterns do not apply to it.
  if (statIfPresent(root)?.isFile() || !test(root)) return undefined;
  const entries = tryOr(() => fs.readdirSync(root, { withFileTypes: true }), []);
  // Check whether `test` ignores everything in the folder. If the folder is empty, try a made-up
  // file name. A user's `ignore` function may throw because no such file exists. In that case,
  // count the file as ignored.
  const hidesAll =
    entries.length > 0
      ? entries.every(({ name }) => test(join(root, name)))
      : tryOr(() => test(join(root, 'x')), true);
  if (hidesAll) return 'all that is in it';
  if (reach.recursive === false) return undefined;

  const isFolder = (entry: Dirent): boolean =>
    entry.isSymbolicLink() && reach.followSymlinks
      ? tryOr(() => fs.statSync(join(root, entry.name)).isDirectory(), false)
      : entry.isDirectory();
  const isIgnoredByGit = reach.gitignore ? ignoredFolderTest(root) : () => false;
  const isWanted = ({ name }: Dirent): boolean => {
    const child = selection.child(name);
    if (name.startsWith('.') || name === 'node_modules') return false;
    if (!child.isWorthEntering || child.isIgnoredByGlob) return false;
    return !isIgnoredByGit(name);
  };
  const isHidden = ({ name }: Dirent): boolean => {
    const child = selection.child(name);
    return test(join(root, name)) && child.isIgnored(true) && !child.isNamedByException;
  };
  const folders = entries.filter(isFolder).filter(isWanted);
  if (folders.length === 0 || !folders.every(isHidden)) return undefined;
  const hasException = folders.some(({ name }) => selection.child(name).isEntered);
  return `hides the folders in it${hasException ? ', but for what a `!` takes back' : ''}`;
}

/**
 * Warns about each RegExp or function in `ignore` that matches everything in a watched folder, or
 * all of its subfolders.
 */
export function warnOfIgnoredRoots(
  tests: Map<unknown, PathTest>,
  selections: Selection[],
  reach: Reach,
): void {
  for (const [pattern, test] of tests) {
    for (const selection of selections) {
      // The user's function may throw if it is given a path that does not exist.
      const hidden = tryOr(() => whatIsHidden(test, selection, reach), undefined);
      if (hidden === undefined) continue;
      const shown = util.types.isRegExp(pattern) ? String(pattern) : describeValue(pattern);
      warn(
        `In \`ignore\`, ${shown} matches the watched folder itself, ${selection.root}, and ${hidden}. It is given absolute paths, of folders too; a glob is relative to the folder, and \`include\` selects files. To watch no subfolders, set \`recursive: false\`.`,
      );
      break;
    }
  }
}
