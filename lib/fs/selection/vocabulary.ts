import type { Vocabulary } from '../../core/stray-options.js';

const COMMON = ['signal', 'timeout', 'poll'];
const POLL = 'Use "poll", in milliseconds';
const NO_TREE = 'It waits for one path; use waitForChange() for a tree';

const CHOKIDAR = {
  alwaysStat: 'Stat the paths that are reported',
  atomic: 'A save by rename is always one change',
  awaitWriteFinish: 'Use "stableFor" of waitForFile(), in milliseconds',
  binaryInterval: POLL,
  cwd: 'Join the paths to that folder',
  depth: 'Use "recursive: false", or "ignore"',
  disableGlobbing: 'A path that exists as spelled is always literal',
  ignored: 'Use "ignore"',
  ignoreInitial: 'What is there at the start is not reported',
  ignorePermissionErrors: 'An unreadable subfolder is always passed over',
  interval: POLL,
  persistent: 'A wait keeps the script alive until you cancel it',
  useFsEvents: 'Kernel events are used unless you set "poll"',
  usePolling: POLL,
};

/** The options of `waitForChange` and `watchChanges`, and those of chokidar that they lack. */
export const CHANGE_VOCABULARY: Vocabulary = {
  own: [...COMMON, 'recursive', 'include', 'ignore', 'types', 'debounce', 'maxWait', 'maxEntries'],
  foreign: CHOKIDAR,
};

/** The same for `waitForRemoval`. */
export const REMOVAL_VOCABULARY: Vocabulary = {
  own: COMMON,
  foreign: { ...CHOKIDAR, depth: NO_TREE, ignored: NO_TREE },
};

/** The same for `waitForFile`. */
export const FILE_VOCABULARY: Vocabulary = { ...REMOVAL_VOCABULARY, own: [...COMMON, 'stableFor'] };
