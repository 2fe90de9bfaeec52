import type { KnownOptions } from '../../core/arguments/unknown-options.js';

const POLL = 'Use "poll", in milliseconds';
const NO_TREE =
  'It takes one path or glob; to leave files out, use !(…) in that, or waitForChange()';

const CHOKIDAR = {
  alwaysStat: 'Use "stats"',
  atomic: 'A save by rename is always one change',
  awaitWriteFinish: 'Use "stableFor", in milliseconds',
  backend: POLL,
  binaryInterval: POLL,
  cwd: 'Join the paths to that folder',
  depth: 'Use "recursive: false", or "ignore"',
  disableGlobbing: 'A path that exists as spelled is always literal',
  ignored: 'Use "ignore"',
  ignoreInitial: 'Use "initial: true" to report what is there at the start',
  ignorePermissionErrors: 'An unreadable subfolder is always passed over',
  interval: POLL,
  persistent: 'A wait keeps the script alive until you cancel it',
  pollingInterval: POLL,
  useFsEvents: 'Kernel events are used unless you set "poll"',
  usePolling: POLL,
};

const OF_CHANGES = [
  ...['poll', 'recursive', 'include', 'ignore', 'gitignore', 'followSymlinks', 'maxEntries'],
  ...['initial', 'stats', 'types', 'stableFor', 'debounce', 'maxWait'],
];
const FOR_TREES = [
  ...['depth', 'followSymlinks', 'gitignore', 'ignore'],
  ...['ignored', 'ignoreInitial', 'include', 'recursive'],
];
const NOT_FOR_ONE_PATH = {
  ...CHOKIDAR,
  ...Object.fromEntries(FOR_TREES.map((name) => [name, NO_TREE])),
};

// The options that each function accepts, with hints for the chokidar options that it lacks.
export const CHANGE_OPTIONS: KnownOptions = {
  caller: 'waitForChange',
  own: OF_CHANGES,
  foreign: CHOKIDAR,
};
export const WATCH_OPTIONS: KnownOptions = {
  caller: 'watchChanges',
  own: OF_CHANGES,
  foreign: CHOKIDAR,
};
export const REMOVAL_OPTIONS: KnownOptions = {
  caller: 'waitForRemoval',
  own: ['poll'],
  foreign: NOT_FOR_ONE_PATH,
};
export const FILE_OPTIONS: KnownOptions = {
  caller: 'waitForFile',
  own: ['poll', 'stableFor'],
  foreign: NOT_FOR_ONE_PATH,
};
