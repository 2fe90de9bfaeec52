import type { KnownOptions } from '../../core/arguments/unknown-options.js';

const COMMON = ['signal', 'timeout', 'poll'];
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

/** The options of `waitForChange` and `watchChanges`, and those of chokidar that they lack. */
export const CHANGE_OPTIONS: KnownOptions = {
  own: [
    ...[...COMMON, 'recursive', 'include', 'ignore', 'gitignore', 'followSymlinks', 'maxEntries'],
    ...['initial', 'stats', 'types', 'stableFor', 'debounce', 'maxWait'],
  ],
  foreign: CHOKIDAR,
};

/** The same for `waitForRemoval`. */
export const REMOVAL_OPTIONS: KnownOptions = {
  own: COMMON,
  foreign: {
    ...CHOKIDAR,
    ...Object.fromEntries(
      [
        'depth',
        'followSymlinks',
        'gitignore',
        'ignore',
        'ignored',
        'ignoreInitial',
        'include',
        'recursive',
      ].map((name) => [name, NO_TREE]),
    ),
  },
};

/** The same for `waitForFile`. */
export const FILE_OPTIONS: KnownOptions = { ...REMOVAL_OPTIONS, own: [...COMMON, 'stableFor'] };
