// Facts about Windows that neither Linux nor Wine produces. Each is a stub that lasts for one spec,
// and names its source.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { onEnd } from '../leak-guard.js';
import { stub, systemError } from '../stub.js';

/** Has the library take its Windows branches. Paths keep the form of this system. */
export function pretendWindows() {
  stub(process, 'platform', () => 'win32');
}

/** Has some functions of `fs` throw `code` for a path. Returns a function that ends this. */
function refuse(names, path, code) {
  let isRefused = true;
  for (const name of names) {
    stub(fs, name, (real) => (given, ...rest) => {
      if (!isRefused || given !== path) return real(given, ...rest);
      const syscall = name === 'readdirSync' ? 'scandir' : name.replace('Sync', '');
      throw Object.assign(systemError(code), { syscall, path });
    });
  }
  return () => (isRefused = false);
}

/**
 * An ACL that forbids listing gives EPERM (libuv, `ERROR_ACCESS_DENIED` in win/error.c). So do the
 * privacy settings of macOS. `stat` and `access` still succeed.
 */
export const forbidListing = (folder) => refuse(['readdirSync', 'watch'], folder, 'EPERM');

/**
 * A deleted file keeps its name until its last handle is closed. Meanwhile it cannot be opened, so
 * `stat` gives EPERM (libuv before 1.50, `fs__stat_impl_from_path` in win/fs.c). Returns a function
 * that closes that handle.
 */
export function deleteWhileOpen(path) {
  const end = refuse(['statSync', 'lstatSync', 'readdirSync'], path, 'EPERM');
  return () => {
    end();
    fs.rmSync(path, { recursive: true });
  };
}

/**
 * FAT and exFAT keep `mtime` in steps of 2 s, and have no ChangeTime. libuv turns that zero into
 * a date in 2009, by an overflow (`uv__filetime_to_timespec` in win/fs.c).
 */
export function formatAsFat() {
  const mtimeMs = Math.ceil((Date.now() + 1) / 2000) * 2000;
  stub(fs, 'lstatSync', (lstat) => (...args) => {
    const stats = lstat(...args);
    return stats && Object.assign(stats, { mtimeMs, ctimeMs: 1_240_428_288_000, birthtimeMs: 0 });
  });
}

/** Two writes within one tick of the system's clock, 15.6 ms, leave the same times on NTFS. */
export function stopTheClock() {
  stub(fs, 'lstatSync', (lstat) => {
    // An hour ahead, so that the tick has not passed, however slow the machine is.
    const time = Date.now() + 3_600_000.5;
    return (...args) => {
      const stats = lstat(...args);
      return stats && Object.assign(stats, { mtimeMs: time, ctimeMs: time, birthtimeMs: 0 });
    };
  });
}

/**
 * On a share without change notification, a watcher opens, and its first read then fails
 * (`uv__process_fs_event_req` in libuv's win/fs-event.c). Returns the paths that were watched.
 */
export function failEveryWatcher(folder) {
  const opened = [];
  stub(fs, 'watch', (watch) => (path) => {
    const watcher = watch(path, () => {});
    if (path !== folder) return watcher;
    opened.push(path);
    const failure = setImmediate(() => watcher.emit('error', systemError('UNKNOWN')));
    return watcher.once('close', () => clearImmediate(failure));
  });
  return opened;
}

/** On a RAM disk such as ImDisk, `GetFinalPathNameByHandleW` fails (nodejs/node 6861). */
export function useRamDisk() {
  stub(fs.realpathSync, 'native', () => () => {
    throw systemError('EISDIR');
  });
}

/**
 * A program that a policy blocks fails with `UNKNOWN` or `EPERM`. Node throws those at once, where
 * it reports `ENOENT` by an event (`ChildProcess.prototype.spawn` in lib/internal/child_process.js).
 */
export function blockSystemPrograms(code) {
  stub(childProcess, 'execFile', () => () => {
    throw Object.assign(systemError(code), { syscall: 'spawn' });
  });
}

/** In a worker thread `process.env` is case-sensitive (Node's docs), and Windows spells it `Path`. */
export function useWorkerEnvironment(variables) {
  const { env } = process;
  process.env = variables;
  onEnd(() => (process.env = env));
}

/** A command line of over 32,767 characters fails with `ERROR_FILENAME_EXCED_RANGE` (win/error.c). */
export function refuseLongCommandLine() {
  stub(childProcess, 'spawn', () => () => {
    throw Object.assign(systemError('ENAMETOOLONG'), { syscall: 'spawn' });
  });
}

/** Code for a script. It restores the high bytes of `STATUS_CONTROL_C_EXIT`, which POSIX drops. */
export const WIDE_EXIT_CODES = `
  const { prototype } = process.getBuiltinModule('node:child_process').ChildProcess;
  const { emit } = prototype;
  prototype.emit = function (name, ...args) {
    if (name === 'exit' && this.exitCode === 0x3a) this.exitCode = args[0] = 0xc000013a;
    return emit.call(this, name, ...args);
  };`;
