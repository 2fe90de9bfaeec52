import fs from 'node:fs';
import { dirname } from 'node:path';
import { watchChanges } from 'awaitkit';
import { expect } from 'chai';
import fc from 'fast-check';
import { tempFolder } from '../../support/folders.js';
import { sleep, turn, until } from '../../support/promises.js';
import { stub } from '../../support/stub.js';
import { describeBothModes } from '../../support/watching.js';

const path = fc
  .array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 3 })
  .map((names) => names.join('/'));
const step = fc.record({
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
function apply({ kind, first, second }, at, size) {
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
    if (!/ENOENT|ENOTDIR|EISDIR|EEXIST|ENOTEMPTY|EINVAL/.test(error.code)) throw error;
  }
}

const describeStats = (stats) => (stats.isDirectory() ? 'folder' : stats.size);

function readTree(root) {
  const files = fs.readdirSync(root, { recursive: true }).map((name) => `${root}/${name}`);
  return Object.fromEntries(
    [root, ...files].map((file) => [file, describeStats(fs.statSync(file))]),
  );
}

describeBothModes('the batches of random changes', (mode) => {
  // For each reported path the replica takes what the watcher last saw there, so it ends up stale for
  // any rewrite that is not reported. The disk itself may have moved on, and later move back.
  const lastSeen = new Map();
  let editing = false;

  function edit(...args) {
    editing = true;
    apply(...args);
    editing = false;
  }

  async function replay(before, steps, debounce) {
    const at = tempFolder(['root/keep']);
    before.forEach((each, index) => edit(each, at, 100 + index));
    const replica = readTree(at('root'));
    const batches = watchChanges(at('root'), { ...mode, debounce });
    const reading = (async () => {
      for await (const batch of batches) {
        const paths = batch.map((change) => change.path);
        expect(paths)
          .to.eql([...new Set(paths)].sort())
          .and.not.to.eql([]);
        for (const { path: file, type } of batch) {
          if (type !== 'created') expect(replica).to.have.property(file);
          if (type === 'deleted') delete replica[file];
          else replica[file] = lastSeen.get(file);
        }
      }
    })();
    try {
      for (const [index, each] of steps.entries()) {
        edit(each, at, 200 + index);
        if (each.pause !== 'none') await (each.pause === 'turn' ? turn() : sleep(each.pause));
      }
      const disk = readTree(at('root'));
      const differences = () =>
        Object.keys({ ...replica, ...disk })
          .filter((file) => replica[file] !== disk[file])
          .map((file) => `${file} is ${disk[file]}, not ${replica[file]}`);
      await until(() => differences().length === 0, 5000).catch(() => {});
      expect(differences(), String(differences())).to.eql([]);
    } finally {
      await batches.return();
      await reading;
    }
  }

  it('replay onto the starting tree to give the tree on disk, rewrites included', async () => {
    stub(fs, 'lstatSync', (lstat) => (file, ...rest) => {
      const stats = lstat(file, ...rest);
      if (stats && !editing) lastSeen.set(file, describeStats(stats));
      return stats;
    });
    const steps = fc.array(step, { maxLength: 25, size: 'max' });
    const property = fc.asyncProperty(steps, steps, fc.constantFrom(0, 3, 25), replay);
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 5),
      numRuns: 60,
      endOnFailure: true,
    });
  }).timeout(120_000);
});
