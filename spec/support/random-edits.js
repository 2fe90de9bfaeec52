// Random edits below a folder named `root`, for the model tests of the watchers.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { sleep, turn } from './promises.js';

const path = fc
  .array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 3 })
  .map((names) => names.join('/'));

/** One random edit, and the pause that follows it. */
export const step = fc.record({
  kind: fc.constantFrom(
    'write',
    'write',
    'write',
    'mkdir',
    'rename',
    'rename',
    'delete',
    'swap',
    'remake',
  ),
  first: path,
  second: path,
  pause: fc.constantFrom('none', 'none', 'none', 'turn', 'turn', 1, 5, 20),
});

/** Applies a step where the tree allows it. Each write has a size of its own. */
export function apply({ kind, first, second }, at, size) {
  const [a, b] = [at('root', first), at('root', second)];
  try {
    if (kind === 'write') {
      fs.mkdirSync(dirname(a), { recursive: true });
      fs.writeFileSync(a, '.'.repeat(size));
    } else if (kind === 'rename') fs.renameSync(a, b);
    else if (kind === 'swap') {
      for (const [from, to] of [
        [a, at(`${size}`)],
        [b, a],
        [at(`${size}`), b],
      ]) {
        fs.renameSync(from, to);
      }
    } else {
      const target = kind === 'remake' ? dirname(a) : a;
      if (kind !== 'mkdir') fs.rmSync(target, { recursive: true });
      if (kind !== 'delete') fs.mkdirSync(target, { recursive: true });
    }
  } catch (error) {
    if (!/ENOENT|ENOTDIR|EISDIR|EEXIST|ENOTEMPTY|EINVAL|EPERM|EBUSY/.test(error.code)) throw error;
  }
}

/** What the model knows of a path: that it is a folder, or the size of the file. */
export const describeStats = (stats) => (stats.isDirectory() ? 'folder' : stats.size);

/** Maps each path at or below `root` to its `describeStats`. */
export function readTree(root) {
  if (!fs.existsSync(root)) return {};
  const stats = fs.statSync(root);
  const names = stats.isDirectory() ? fs.readdirSync(root) : [];
  return Object.assign(
    { [root]: describeStats(stats) },
    ...names.map((name) => readTree(join(root, name))),
  );
}

/** Waits out the pause of a step that has one. */
export const pauseAfter = ({ pause }) => (pause === 'turn' ? turn() : sleep(pause));
