// Paths, globs and patterns against trees. The result is what `initial` reports.
import fs from 'node:fs';
import { isDeepStrictEqual as isSame } from 'node:util';
import { tempFolder, write } from '../../support/folders.js';
import { show } from '../../support/watching.js';

const FOLDERS = ['src', 'lib', 'node_modules', '.cache', '(shop)', '[id]', '[post-id]', 'dist'];
const FILES = ['a.ts', 'b.js', '.env', 'x.log', 'page.tsx', 'shop'];
const PLACES = ['app', 'app', '.worktrees/app', 'node_modules/app', 'src/app'];
const WILDCARDS = [
  '*',
  '**',
  '*.ts',
  '?.js',
  '{src,lib}',
  '{.env,b.js}',
  '.*',
  '!(src)',
  '@(a|b).*',
  '[a-c].*',
  '(*)',
  '(s?op)',
  '*.(ts)',
];
const DOT_FILES = /(^|[/\\])\../;
const ALL_BUT_SRC = /^(?!.*\/src(\/|$))/;
const ALL_BUT_LIB = /\/app\/(?!lib)/;
const NO_EXTENSION = /\/[^./]+$/;
const TESTS = [
  DOT_FILES,
  ALL_BUT_SRC,
  ALL_BUT_LIB,
  NO_EXTENSION,
  /node_modules/,
  /\.log$/,
  /node_modules|\.log$/,
  /(?<!\.ts)$/,
  (path) => path.endsWith('dist'),
];

function generate({ pick, below, chance }) {
  const some = (most, make) => Array.from({ length: 1 + below(most) }, make);
  const glob = () =>
    some(3, () => pick(chance(0.6) ? WILDCARDS : [...FOLDERS, ...FILES])).join('/');
  const pattern = () => (chance(0.5) ? pick(TESTS) : glob());
  const file = () => [...some(3, () => pick(FOLDERS)).slice(1), pick(FILES)].join('/');
  const options = {};
  if (chance(0.6)) options.ignore = some(2, pattern);
  if (chance(0.2)) options.include = some(2, glob);
  if (chance(0.2)) options.gitignore = true;
  if (chance(0.1)) options.recursive = false;
  const path = pick(['.', '.', 'src', glob(), glob(), [glob(), `!${glob()}`]]);
  return { place: pick(PLACES), files: ['src/a.ts', 'lib/b.js', ...some(25, file)], path, options };
}

async function reportOf(kit, root, { path, options }) {
  try {
    const batches = kit.watchChanges(path, { ...options, initial: true });
    // What a watch has seen is its last batch, and a read after that throws.
    batches.cancel('end');
    return show((await batches.next()).value, root);
  } catch (error) {
    return error === 'end' ? [] : [String(error.code)];
  }
}

async function observe(kits, input) {
  const root = tempFolder()(input.place);
  for (const file of ['.git/HEAD', ...input.files]) write(`${root}/${file}`);
  fs.writeFileSync(`${root}/.gitignore`, '.env\n*.log\ndist/\n');
  const before = process.cwd();
  process.chdir(root);
  const results = {};
  for (const [name, kit] of Object.entries(kits)) results[name] = await reportOf(kit, root, input);
  process.chdir(before);
  return results;
}

function judge({ earlier, last, current }, { path, options, place }) {
  const patterns = [path, options.ignore, options.include].flat();
  const spells = (syntax) => patterns.some((each) => typeof each === 'string' && syntax.test(each));
  const hasWildcardInParentheses = spells(/(^|[/!])\([^)]*[*?]/);
  const chooses = [ALL_BUT_SRC, ALL_BUT_LIB, NO_EXTENSION].some((each) => patterns.includes(each));
  // Where these come together, each release gets one of them wrong.
  const hasOtherChange = spells(/\(shop\)|post-id/) || /^(\.|node_m)/.test(place);
  const hasNamesInBraces = options.gitignore && spells(/\{/);

  if (hasNamesInBraces && last.every((line) => current.includes(line))) return undefined;
  if (!hasWildcardInParentheses && !chooses) {
    return isSame(current, last) ? undefined : 'not as in 0.4';
  }
  if (hasOtherChange || hasNamesInBraces) return undefined;
  return isSame(current, earlier) ? undefined : 'not as in 0.3';
}

export const selections = {
  name: 'paths, globs and patterns',
  count: 1000,
  atOnce: 1,
  generate,
  observe,
  judge,
};
