import fs from 'node:fs';
import { relative, sep } from 'node:path';
import { watchChanges } from 'awaitkit';
import { expect } from 'chai';
import fc from 'fast-check';
import { tempFolder } from '../../support/folders.js';
import { has } from '../../support/needs.js';
import { until } from '../../support/promises.js';
import { apply, describeStats, pauseAfter, readTree, step } from '../../support/random-edits.js';
import { stub } from '../../support/stub.js';
import { describeBothModes, kernelWatches, shortenSlices } from '../../support/watching.js';

/** Ways to watch, each with the plain test for which paths it is to report. */
const VIEWS = [
  { path: 'root', sees: () => true },
  { path: 'root/a', sees: ([first]) => first === 'a' },
  { path: 'root/{a,[b-c]}/!(a|c)', sees: ([, second]) => second === 'b' },
  { path: 'root/*/b', sees: ([, second]) => second === 'b' },
  { path: 'root', recursive: false, sees: (names) => names.length <= 1 },
  {
    path: 'root',
    include: ['b', '*/c'],
    sees: ([first, second]) => first === 'b' || second === 'c',
  },
  {
    path: 'root',
    ignore: ['a', '!a/b'],
    sees: ([first, second]) => first !== 'a' || second === 'b',
  },
  { path: 'root', ignore: /root.b.a$/, sees: ([first, second]) => first !== 'b' || second !== 'a' },
  { path: 'root', gitignore: true, sees: (names) => names[0] === 'c' || !names.includes('c') },
  { path: 'links/root', followSymlinks: true, sees: () => true },
  { path: 'links', followSymlinks: true, include: 'root', sees: () => true },
];
const watcher = fc.record({
  view: fc.constantFrom(
    ...VIEWS.filter(({ followSymlinks }) => !followSymlinks || has('symlinks')),
  ),
  from: fc.nat(12),
  lasts: fc.nat(30),
  initial: fc.boolean(),
  stableFor: fc.constantFrom(0, 0, 10),
  debounce: fc.constantFrom(0, 3, 25),
});

/** Keeps a replica of what one wait is to see, from its batches alone. */
class Replica {
  constructor(at, { view, initial, ...times }, mode) {
    const { path, sees, ...selection } = view;
    const root = path.startsWith('links') ? at('links/root') : at('root');
    const isSeen = ([file]) => sees(relative(root, file).split(sep).filter(Boolean));
    this.readDisk = () => Object.fromEntries(Object.entries(readTree(root)).filter(isSeen));
    const isNamedFolder = ([file, size]) => file === at(path) && size === 'folder';
    this.tree = Object.fromEntries(
      Object.entries(this.readDisk()).filter((entry) => !initial || isNamedFolder(entry)),
    );
    const { debounce, stableFor } = times;
    this.batches = watchChanges(at(path), {
      ...mode,
      ...selection,
      initial,
      debounce,
      stableFor,
      stats: true,
    });
    this.reading = this.#read();
  }

  async #read() {
    for await (const batch of this.batches) {
      for (const { path: file, type, stats } of batch) {
        if (type !== 'created') expect(this.tree).to.have.property(file);
        // Only a change of kind is `created` a second time.
        else if (file in this.tree) {
          expect(this.tree[file] === 'folder').to.equal(!stats.isDirectory());
        }
        if (type === 'deleted') delete this.tree[file];
        else this.tree[file] = describeStats(stats);
      }
    }
  }

  differences() {
    const disk = this.readDisk();
    const files = Object.keys({ ...this.tree, ...disk }).filter(
      (file) => this.tree[file] !== disk[file],
    );
    return files.map((file) => `${file} is ${disk[file]}, not ${this.tree[file]}`);
  }

  async expectTrue() {
    await until(() => this.differences().length === 0, 5000).catch(() => {});
    expect(this.differences(), String(this.differences())).to.eql([]);
  }

  close() {
    return Promise.all([this.batches.return(), this.reading]);
  }
}

describeBothModes('waits with any options, that overlap and come and go,', (mode) => {
  async function replay(steps, watchers) {
    const at = tempFolder(['root/keep', 'links/keep', '.git/HEAD']);
    fs.writeFileSync(at('.gitignore'), 'c\n!/root/c\n!/root/c/**');
    if (has('symlinks')) fs.symlinkSync(at('root'), at('links/root'), 'dir');
    const live = new Map();
    try {
      for (const [index, each] of steps.entries()) {
        for (const plan of watchers) {
          if (plan.from === index) live.set(plan, new Replica(at, plan, mode));
          else if (plan.from + plan.lasts === index) {
            await live
              .get(plan)
              .close()
              .then(() => live.delete(plan));
          }
        }
        apply(each, at, 200 + index);
        if (each.pause !== 'none') await pauseAfter(each);
      }
      for (const replica of live.values()) await replica.expectTrue();
    } finally {
      for (const replica of live.values()) await replica.close();
    }
    expect(kernelWatches()).to.equal(0);
  }

  async function check() {
    const steps = fc.array(step, { minLength: 13, maxLength: 25 });
    const property = fc.asyncProperty(
      steps,
      fc.array(watcher, { minLength: 3, maxLength: 6 }),
      replay,
    );
    const numRuns = Number(process.env.RUNS ?? 50);
    await fc.assert(property, { seed: Number(process.env.SEED ?? 5), numRuns, endOnFailure: true });
  }

  it('each see what they would see alone, and the last leaves no watch', check).timeout(120_000);

  it('do so too if the changes and the cancels land between slices of work', () => {
    shortenSlices();
    return check();
  }).timeout(120_000);
});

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
        if (each.pause !== 'none') await pauseAfter(each);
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
