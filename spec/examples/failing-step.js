// Loads `example.mjs`, whose imports of awaitkit and node:fs lead here, and has its step number FAIL fail.
// A step is a wait, or a call of `fs` that is no clean-up. It reports what happened in `report.json`.
import { subscribe } from 'node:diagnostics_channel';
import fs from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import * as real from 'awaitkit';

const error = new Error('This step has failed');
const report = { steps: [], hasFailed: false, pids: [], folders: [] };

const isToFail = (name) => report.steps.push(name) === Number(process.env.FAIL) && isMainThread;

/** A wait fails by a cancel, so that it still lets go of what it owns. */
const failingWait = (name, start) =>
  function (...args) {
    const wait = start.apply(this, args);
    if (typeof wait?.cancel === 'function' && isToFail(name)) report.hasFailed = wait.cancel(error);
    return wait;
  };

const noteFolder = (path) => report.folders.push(path) && path;

const failingCall = (name, call) =>
  function (...args) {
    if (isToFail(name)) {
      report.hasFailed = true;
      throw error;
    }
    const result = call(...args);
    if (name === 'mkdtempSync') return noteFolder(result);
    return name === 'mkdtemp' && result ? result.then(noteFolder) : result;
  };

const wrapAll = (module, isStep, wrap) =>
  Object.fromEntries(
    Object.entries(module).map(([name, value]) => [
      name,
      typeof value === 'function' && isStep(name) ? Object.assign(wrap(name, value), value) : value,
    ]),
  );

// `terminate` is a clean-up, and what `runMain` returns is no wait.
const isWait = (name) => /^[a-z]/.test(name) && name !== 'terminate' && name !== 'runMain';
const isCall = (name) => /^(?!rm|close)[a-z]/.test(name);
const { prototype } = real.WaitHandle;
prototype.wait = failingWait('WaitHandle', prototype.wait);

export const modules = {
  awaitkit: wrapAll(real, isWait, failingWait),
  'node:fs': wrapAll(fs, isCall, failingCall),
  'node:fs/promises': wrapAll(fs.promises, isCall, failingCall),
};

/** An uncaught error would end the process, and so hide what the example has left running. */
export function runExample() {
  const children = [];
  subscribe('child_process', ({ process: child }) => children.push(child));
  process.on('exit', () => {
    report.pids = children.map(({ pid }) => pid);
    fs.writeFileSync('report.json', JSON.stringify(report));
  });
  import('./example.mjs').catch((thrown) => {
    console.error(thrown);
    process.exitCode = 1;
  });
}
