// `fs.watch` as libuv has it on macOS (src/unix/fsevents.c), with inotify standing in for the kernel.
const { lstatSync, readdirSync, realpathSync, statSync, watch: inotify } = require('node:fs');
const { basename, dirname, join, relative } = require('node:path');
const { clearTimeout, setImmediate, setTimeout } = require('node:timers');

const { now } = Date;
/** The first event comes at once, and later ones together at this interval. */
const LATENCY = 50;
/** Another thread makes the stream anew. Nothing is recorded meanwhile. */
const RESTART = 5;
const MOST_PATHS = 4096;
/** The most events of inotify to read in one turn of the loop. */
const FLOOD = 20_000;

/** All watches on folders, which share the stream. */
const handles = new Set();
/** The inotify watchers that feed it, by folder. */
const feeds = new Map();
/** The type of the merged event for each path. */
const pending = new Map();
let startedAt;
let restartTimer;
let latencyTimer;
let eventsInTurn = 0;

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const isBelow = (folder, path) => path.startsWith(folder === '/' ? '/' : `${folder}/`);

/** Whether a handle wants the events of a folder's entries. */
const isWanted = (folder) =>
  [...handles].some(
    ({ root, recursive }) => root === folder || (recursive && isBelow(root, folder)),
  );

function deliver() {
  latencyTimer = undefined;
  if (pending.size === 0) return;
  latencyTimer = setTimeout(deliver, LATENCY).unref();
  const events = [...pending];
  pending.clear();
  for (const handle of [...handles]) {
    for (const [path, type] of events) {
      // An event about the watched folder itself is left out, and so are deep ones without `recursive`.
      const matches = handle.recursive ? isBelow(handle.root, path) : dirname(path) === handle.root;
      if (matches && handles.has(handle)) {
        handle.watcher.emit('change', type, relative(handle.root, path));
      }
    }
  }
}

function record(path, type) {
  // An event that is both counts as a rename.
  if (pending.get(path) !== 'rename') pending.set(path, type);
}

/**
 * macOS merges a flood of events in another thread. Here Node reads inotify until it is empty, which
 * a busy writer can put off for ever. So the feed takes a pause, and then catches up from the disk.
 */
function pauseIfFlooded(folder) {
  if (eventsInTurn++ === 0) setImmediate(() => (eventsInTurn = 0));
  if (eventsInTurn < FLOOD || !feeds.has(folder)) return;
  feeds.get(folder).close();
  feeds.delete(folder);
  setTimeout(() => isWanted(folder) && feed(folder, true), LATENCY).unref();
}

function onKernelEvent(folder, type, name) {
  pauseIfFlooded(folder);
  const path = join(folder, name);
  // inotify reports the folder's own removal under its name, as if that were an entry.
  const isAboutItself = name === basename(folder) && !attempt(() => lstatSync(path));
  if (!isAboutItself) record(path, type);
  // The stream goes by paths, so it covers whichever folder is there now.
  if (type === 'rename' && isWanted(path)) feed(path, true);
  if (latencyTimer === undefined) deliver();
}

function addFeed(folder) {
  const previous = feeds.get(folder);
  const watcher = attempt(() => inotify(folder, (type, name) => onKernelEvent(folder, type, name)));
  if (watcher) feeds.set(folder, watcher.unref());
  else feeds.delete(folder);
  previous?.close();
}

/** Feeds the stream from a folder and the wanted ones below it. A new one may have had changes already. */
function feed(folder, isNew) {
  if (!attempt(() => lstatSync(folder).isDirectory())) return;
  addFeed(folder);
  for (const name of attempt(() => readdirSync(folder)) ?? []) {
    const path = join(folder, name);
    if (isNew && attempt(() => lstatSync(path).ctimeMs >= startedAt)) record(path, 'rename');
    if (isWanted(path)) feed(path, isNew);
  }
}

function start() {
  if (process.env.AWAITKIT_MACOS === 'sandbox' || handles.size > MOST_PATHS) {
    for (const { watcher } of [...handles]) {
      watcher.close();
      watcher.emit(
        'error',
        Object.assign(new Error('EMFILE: too many open files, watch'), { code: 'EMFILE' }),
      );
    }
    return;
  }
  // File times lag the clock by up to a tick.
  startedAt = now() - 10;
  for (const root of new Set([...handles].map((handle) => handle.root))) {
    if (!feeds.has(dirname(root))) addFeed(dirname(root));
    feed(root, false);
  }
}

/** Each open and each close does this, and drops what was pending. */
function restart() {
  for (const watcher of feeds.values()) watcher.close();
  feeds.clear();
  pending.clear();
  clearTimeout(latencyTimer);
  latencyTimer = undefined;
  clearTimeout(restartTimer);
  if (handles.size > 0) restartTimer = setTimeout(start, RESTART).unref();
}

exports.watch = (path, ...rest) => {
  // A file is watched by kqueue, which is much like inotify.
  if (!attempt(() => statSync(path).isDirectory())) return inotify(path, ...rest);
  // This throws what a real watch on the folder would.
  inotify(path).close();
  // A real watcher on a quiet file has the right class and hold on the event loop.
  const watcher = inotify(
    __filename,
    rest.find((each) => typeof each === 'function'),
  );
  watcher._handle.onchange = () => {};
  const handle = { watcher, root: realpathSync(path), recursive: rest[0]?.recursive === true };
  const close = watcher.close.bind(watcher);
  watcher.close = () => {
    close();
    if (handles.delete(handle)) restart();
  };
  handles.add(handle);
  restart();
  return watcher;
};
