import fs from 'node:fs';
import { relative, sep } from 'node:path';
import { waitForChange, watchChanges } from 'awaitkit';
import { expect } from 'chai';
import fc from 'fast-check';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { sleep } from '../../support/promises.js';
import { apply, pauseAfter, readTree, step } from '../../support/random-edits.js';
import {
  coarsenStats,
  describeBothModes,
  follow,
  retarget,
  shortenSlices,
  show,
} from '../../support/watching.js';

/** Follows a list of paths below `at`, in its own order and in reverse. */
function followBothOrders(at, paths, options) {
  const list = paths.map((path) => `${at()}/${path}`);
  const readers = [list, list.toReversed()].map((each) => follow(at(), each, options));
  return (...expected) => Promise.all(readers.map((expectBatch) => expectBatch(...expected)));
}

describeBothModes('paths that overlap', (mode) => {
  for (const paths of [
    ['src', 'src/lib'],
    ['**/*.ts', 'src/**/*.ts'],
    ['src', 'src/lib/temporary.ts'],
  ]) {
    it(`report no temporary file, for ${paths.join(' and ')}`, async () => {
      const at = tempFolder(['src/lib/a.ts']);
      const expectBatch = followBothOrders(at, paths, { ...mode, debounce: 200 });
      write(at('src/lib/temporary.ts'));
      await sleep(60);
      fs.rmSync(at('src/lib/temporary.ts'));
      write(at('src/lib/a.ts'), 'new text');
      await expectBatch('modified src/lib/a.ts');
    });
  }

  it('report a file that takes the place of a folder', async () => {
    const at = tempFolder(['src/lib/a.ts']);
    const expectBatch = followBothOrders(at, ['src', 'src/*/'], { ...mode, debounce: 200 });
    fs.rmSync(at('src/lib'), { recursive: true });
    write(at('src/lib'));
    await expectBatch('created src/lib', 'deleted src/lib/a.ts');
  });

  it('report a named folder with `initial` if another path contains it', async () => {
    const at = tempFolder(['src/lib/a.ts']);
    const expectBatch = followBothOrders(at, ['src', 'src/lib'], { ...mode, initial: true });
    await expectBatch('created src/lib', 'created src/lib/a.ts');
  });

  needs('symlinks').it(
    'do not report a folder as deleted that one of them still sees',
    async () => {
      const at = tempFolder(['src/lib/a.ts', 'other/b.ts']);
      const expectBatch = followBothOrders(at, ['src/lib', 'src/*/'], { ...mode, debounce: 200 });
      fs.renameSync(at('src/lib'), at('old'));
      fs.symlinkSync(at('other'), at('src/lib'), 'dir');
      await expectBatch('deleted src/lib/a.ts', 'created src/lib/b.ts');
    },
  );

  needs('symlinks').it('still follow a link that one of them names', async () => {
    const at = tempFolder(['src/a.ts', 'v1/b.ts', 'v2/c.ts', 'settings']);
    fs.symlinkSync(at('v1'), at('src/lib'), 'dir');
    fs.symlinkSync(at('settings'), at('src/settings'));
    const paths = ['src', 'src/lib', 'src/settings'];
    const expectBatch = followBothOrders(at, paths, { ...mode, debounce: 200 });
    write(at('v1/b.ts'), 'new text');
    write(at('settings'), 'new text');
    await expectBatch('modified src/lib/b.ts', 'modified src/settings');
    retarget(at('src/lib'), at('v2'));
    fs.rmSync(at('settings'));
    await expectBatch(
      'modified src/lib',
      'deleted src/lib/b.ts',
      'created src/lib/c.ts',
      'deleted src/settings',
    );
  });
});

describe('paths that overlap', () => {
  needs('inotify').it(
    'report a change once, if one of them learns of it a second later',
    async () => {
      const at = tempFolder(['src/a/b/c/file']);
      const expectBatch = followBothOrders(at, ['src', 'src/a/b/c']);
      fs.renameSync(at('src/a'), at('moved'));
      await expectBatch(
        ...['a', 'a/b', 'a/b/c', 'a/b/c/file'].map((path) => `deleted src/${path}`),
      );
      await sleep(1300);
      write(at('src/last'));
      await expectBatch('created src/last');
    },
  );

  it('report a rewrite that leaves the stat as it was', async () => {
    const at = tempFolder(['src/file']);
    coarsenStats();
    const changed = waitForChange([at('src'), at('src/file')], { timeout: 10_000 });
    write(at('src/file'), 'TEXT');
    expect(show(await changed, at())).to.eql(['modified src/file']);
  });
});

const startsWith =
  (...start) =>
  (names) =>
    start.every((name, index) => (name === '*' ? index < names.length : names[index] === name));

/** Paths below `root`, each with the plain test for what it selects. */
const PATHS = {
  '.': () => true,
  a: startsWith('a'),
  b: startsWith('b'),
  'a/b': startsWith('a', 'b'),
  'a/b/c': startsWith('a', 'b', 'c'),
  '*/b': startsWith('*', 'b'),
  'a/*': startsWith('a', '*'),
  '**/c': (names) => names.includes('c'),
  '{a,a/b,c}/*': (names) => names.length > 1 && names[0] !== 'b',
  '*/': (names, isFolder) => names.length > (isFolder ? 0 : 1),
  'a/*/': (names, isFolder) => names[0] === 'a' && names.length > (isFolder ? 1 : 2),
};
const plan = fc.record({
  paths: fc.shuffledSubarray([...Object.keys(PATHS), '!a/b', '!**/c', '!b'], {
    minLength: 2,
    maxLength: 5,
  }),
  stableFor: fc.constantFrom(0, 20),
  types: fc.constantFrom(undefined, undefined, ['created'], ['deleted'], ['modified', 'deleted']),
});

const isSelected = (paths, names, isFolder) =>
  paths.some((path) => PATHS[path]?.(names, isFolder)) &&
  !paths.some((path) => path[0] === '!' && PATHS[path.slice(1)](names, isFolder));

/** Every batch has a change of each type in this folder, so that no `types` leaves it empty. */
function mark(at, round) {
  write(at('marks', `${round}`));
  write(at('marks/always'), '.'.repeat(round + 1));
  fs.rmSync(at('marks', `${round - 1}`), { force: true });
}

describeBothModes('a random list of paths', (mode) => {
  /** The judge's batch, limited to what a plan selects. `trees` is the disk before and after. */
  function expectedOf(batch, { paths, types }, trees, root) {
    return batch.flatMap(({ path, type }) => {
      const names = relative(root, path).split(sep).filter(Boolean);
      const [was, is] = trees.map(
        (tree) => path in tree && isSelected(paths, names, tree[path] === 'folder'),
      );
      const seen = was && is ? type : is ? 'created' : 'deleted';
      return (was || is) && (types?.includes(seen) ?? true) ? { path, type: seen } : [];
    });
  }

  /** Leaves out the marks, and the types that depend on whether a watch saw a state that passed. */
  function comparable(batch, { paths, stableFor, types }, [before, after], root) {
    const mayCountAsRemade =
      stableFor > 0 &&
      (types?.includes('modified') === false || paths.some((path) => path.endsWith('/')));
    const dependsOnTiming = ({ path, type }) => {
      if (type === 'deleted' || !(path in before && path in after)) return false;
      if ((before[path] === 'folder') !== (after[path] === 'folder')) return false;
      return mayCountAsRemade || (type === 'modified' && before[path] === after[path]);
    };
    return show(
      batch.filter((change) => change.path.startsWith(root) && !dependsOnTiming(change)),
      root,
    );
  }

  async function replay(start, rounds, plans) {
    const at = tempFolder(['root/keep']);
    const root = at('root');
    let size = 100;
    for (const each of start) apply(each, at, size++);
    mark(at, 0);
    // An event for a named file has the watch check at once whether a folder above any path has moved.
    const marks = [at('marks'), at('marks/always')];
    const watch = (paths, options) =>
      watchChanges([...paths, ...marks], {
        ...mode,
        ...options,
        debounce: 150,
        maxWait: 60_000,
      });
    const judge = watch([root]);
    const watches = plans.map(({ paths, ...options }) =>
      watch(
        paths.map((path) => path.replace(/^!?/, (not) => `${not}${root}/`)),
        options,
      ),
    );
    try {
      for (const [round, steps] of rounds.entries()) {
        const before = readTree(root);
        for (const each of steps) {
          apply(each, at, size++);
          if (each.pause !== 'none') await pauseAfter(each);
        }
        mark(at, round + 1);
        const trees = [before, readTree(root)];
        // A batch may be due from the steps before the last, which no watch has seen yet.
        await sleep(50);
        const [whole, ...batches] = await Promise.all(
          [judge, ...watches].map(async (each) => (await each.next({ timeout: 20_000 })).value),
        );
        for (const [index, each] of plans.entries()) {
          const expected = expectedOf(whole, each, trees, root);
          expect(comparable(batches[index], each, trees, root), JSON.stringify(each)).to.eql(
            comparable(expected, each, trees, root),
          );
        }
      }
    } finally {
      for (const each of [judge, ...watches]) await each.return();
    }
  }

  async function check(plans) {
    const steps = fc.array(step, { minLength: 4, maxLength: 12 });
    const property = fc.asyncProperty(
      steps,
      fc.array(steps, { minLength: 2, maxLength: 3 }),
      fc.array(plans, { minLength: 6, maxLength: 6 }),
      replay,
    );
    const numRuns = Number(process.env.RUNS ?? 12);
    await fc.assert(property, { seed: Number(process.env.SEED ?? 5), numRuns, endOnFailure: true });
  }

  it('reports what one watch over all of them does', () => check(plan)).timeout(600_000);

  // A batch closes only between two polls. With tiny slices and slow file calls, that can take over a minute.
  needs('quick file calls')
    .it('does so too if the changes land between slices of work', () => {
      shortenSlices();
      // The clock that shortens the slices would also stretch `stableFor`.
      return check(plan.map((each) => ({ ...each, stableFor: 0 })));
    })
    .timeout(600_000);
});
