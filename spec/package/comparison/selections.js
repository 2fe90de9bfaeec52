// Paths, globs and patterns against trees. The result is what `initial` reports, and the kinds of warning.
import fs from 'node:fs';
import { isDeepStrictEqual as isSame } from 'node:util';
import { isRegExp } from 'node:util/types';
import { tempFolder, write } from '../../support/folders.js';
import { show } from '../../support/watching.js';

const FOLDERS = [
  'src',
  'lib',
  'node_modules',
  '.cache',
  '.github',
  '(shop)',
  '[id]',
  '[post-id]',
  'dist',
];
const FILES = ['a.ts', 'b.js', '.env', 'x.log', 'page.tsx', 'shop'];
const PLACES = ['app', 'app', '.worktrees/app', 'node_modules/app', 'src/app'];
const WILDCARDS = [
  '*',
  '**',
  '*.ts',
  '?.js',
  '{src,lib}',
  '{.env,b.js}',
  '{src,lib}/.env',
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
/** These match a last name, and nothing that is inside it. */
const BY_NAME = [/\.log$/, /node_modules|\.log$/, (path) => path.endsWith('dist')];
const ONLY_TS = (path) => !path.endsWith('.ts');
const DOT_FILES_BUT_GITHUB = /^(?!.*\.github).*\/\./;
/** Each is plainly meant to let `src/a.ts` through. */
const FOR_SRC = [ONLY_TS, DOT_FILES_BUT_GITHUB];
const TESTS = [
  ...FOR_SRC,
  DOT_FILES,
  ALL_BUT_SRC,
  ALL_BUT_LIB,
  NO_EXTENSION,
  /node_modules/,
  /(?<!\.ts)$/,
  ...BY_NAME,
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
  const project = { place: pick(PLACES), files: ['src/a.ts', 'lib/b.js', ...some(25, file)] };
  return chance(0.1)
    ? { ...project, path: '.', options: { ignore: pick(FOR_SRC) } }
    : { ...project, path, options };
}

const WARNINGS = { root: /watched folder itself/, git: /git ignores/ };

async function resultOf(kit, root, input) {
  const warnings = [];
  const { emitWarning } = process;
  process.emitWarning = ({ message }) =>
    warnings.push(Object.keys(WARNINGS).find((kind) => WARNINGS[kind].test(message)) ?? message);
  try {
    return { lines: await reportOf(kit, root, input), warnings: [...new Set(warnings)].sort() };
  } finally {
    process.emitWarning = emitWarning;
  }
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
  for (const [name, kit] of Object.entries(kits)) results[name] = await resultOf(kit, root, input);
  process.chdir(before);
  return results;
}

function judge({ earlier, last, current }, { path, options }) {
  const isSeenOrTold = ({ lines, warnings }) =>
    lines.includes('created src/a.ts') || warnings.length > 0;
  if (FOR_SRC.includes(options.ignore) && isSeenOrTold(earlier) && !isSeenOrTold(current)) {
    return 'hides src in silence, as 0.4 did not';
  }
  if (!isSame(current.lines, last.lines)) return 'not as in 0.5';

  const count = ({ warnings }, kind) => warnings.filter((each) => each === kind).length;
  // 0.4 warned of every `ignore` that matches the watched folder, but read such a RegExp as relative.
  const hadCause = count(earlier, 'root') > 0 || [options.ignore].flat().some(isRegExp);
  const mayDiffer = {
    // 0.5 also warned if such a test matched a path that was missing or empty.
    root: (change) =>
      change > 0 ? hadCause : [options.ignore].flat().some((each) => BY_NAME.includes(each)),
    git: (change) => change < 0 && String(path).includes('{'),
  };
  const kinds = [...last.warnings, ...current.warnings];
  const differs = (kind) => {
    const change = count(current, kind) - count(last, kind);
    return change !== 0 && !mayDiffer[kind]?.(change);
  };
  return kinds.some(differs) ? 'warns otherwise than 0.5' : undefined;
}

export const selections = {
  name: 'paths, globs and patterns',
  count: 1000,
  atOnce: 1,
  generate,
  observe,
  judge,
  regressions: {
    'an ignore for files alone': ({ options }) => options.ignore === ONLY_TS,
    'an ignore of dot files with an exception': ({ options }) =>
      options.ignore === DOT_FILES_BUT_GITHUB,
  },
};
