import fs from 'node:fs';
import { relative, sep } from 'node:path';
import { waitForChange, watchChanges } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from './folders.js';
import { onEnd } from './leak-guard.js';
import { isWindows } from './needs.js';
import { stub } from './stub.js';

/** Runs a suite with kernel events and again with polling. `body` gets the options for that. */
export function describeBothModes(title, body) {
  describe(`${title}, with kernel events,`, () => body({}));
  describe(`${title}, with poll,`, () => body({ poll: 10 }));
}

/** A batch as lines such as `created a/b`. */
export function show(batch, root) {
  return batch.map(
    ({ type, path }) => `${type} ${relative(root, path).replaceAll(sep, '/') || '.'}`,
  );
}

/** Watches for the length of the spec. Returns a function that reads one batch and checks it. */
export function follow(root, paths, options) {
  const batches = watchChanges(paths, options);
  onEnd(() => batches.return());
  return async (...expected) => {
    const { value } = await batches.next({ timeout: 10_000 });
    expect(show(value, root)).to.eql(expected);
  };
}

const hasProc = process.platform === 'linux';

/** How many kernel watches this process has. Without /proc, that is Node's handles once they have closed. */
export function kernelWatches() {
  if (!hasProc) {
    return process
      ._getActiveHandles()
      .filter((handle) => handle.constructor.name === 'FSWatcher' && handle._handle).length;
  }
  const isInotify = (fd) =>
    fs.existsSync(`/proc/self/fdinfo/${fd}`) &&
    fs.readlinkSync(`/proc/self/fd/${fd}`).includes('inotify');
  const info = fs
    .readdirSync('/proc/self/fd')
    .filter(isInotify)
    .map((fd) => fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'));
  return info.join('').match(/^inotify/gm)?.length ?? 0;
}

/** Makes every time in a stat the same, as on a file system whose clock has not ticked. */
export function coarsenStats() {
  stub(fs, 'lstatSync', (lstat) => (...args) => {
    const stats = lstat(...args);
    return stats && Object.assign(stats, { mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0, ino: 1 });
  });
}

/** Records the paths that a function of `fs` is called with. */
export function recordCalls(name) {
  const paths = [];
  stub(
    fs,
    name,
    (original) =>
      (path, ...rest) =>
        paths.push(path) && original(path, ...rest),
  );
  return paths;
}

/** The first batch after `edit`, in a folder that starts with `files`. `options` may be a function of it. */
export async function firstBatch(files, options, edit, paths = (at) => at()) {
  const at = tempFolder(files);
  const changed = waitForChange(paths(at), typeof options === 'function' ? options(at) : options);
  await edit(at);
  return show(await changed, at());
}

/** An edit that writes these files. */
export const writing =
  (...names) =>
  (at) =>
    names.forEach((name) => write(at(name), 'new text'));

/** Points a link elsewhere: in one step, except on Windows, which cannot rename over a link to a folder. */
export function retarget(link, target) {
  fs.symlinkSync(target, `${link}.new`);
  if (isWindows) fs.rmSync(link, { force: true });
  fs.renameSync(`${link}.new`, link);
}

/** Keeps every rescan from doing any work, by making each slice seem to be over at its start. */
export function starveRescans() {
  stub(process, 'uptime', (uptime) => {
    let skew = 0;
    return () => uptime() + (skew += 0.005);
  });
}

/** Keeps real watches open, and lets the spec stand between them and their listeners. */
export function interceptWatches() {
  const watches = [];
  stub(fs, 'watch', (watch) => (path, options, listener) => {
    const watcher = watch(path, () => {});
    watches.push({ path, options, listener, watcher });
    return watcher;
  });
  return watches;
}

/** Ends each slice of work after two or three steps, by a clock that runs ahead only inside a turn. */
export function shortenSlices() {
  let skew = 0;
  stub(process, 'uptime', (uptime) => () => {
    if (skew === 0) queueMicrotask(() => (skew = 0));
    return uptime() + (skew += 0.003);
  });
}
