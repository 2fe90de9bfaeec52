import fs from 'node:fs';
import { join } from 'node:path';
import { waitForChange, watchChanges } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { onEnd, takeWarnings } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { sleep, until } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';
import {
  coarsenStats,
  interceptWatches,
  starveRescans,
  follow,
  kernelWatches,
  recordCalls,
  show,
} from '../../support/watching.js';

describe('kernel events', () => {
  needs('inotify').it(
    'bring an ordinary change with one stat and no listing, in a tree of any size',
    async () => {
      const at = tempFolder(Array.from({ length: 1000 }, (_, index) => `${index % 100}/${index}`));
      const expectBatch = follow(at(), at());
      starveRescans();
      const [statted, listed] = [recordCalls('lstatSync'), recordCalls('readdirSync')];
      write(at('7/7'), 'new text');
      await expectBatch('modified 7/7');
      expect([statted, listed]).to.eql([[at('7/7')], []]);
      write(at('8/new/a'));
      await expectBatch('created 8/new', 'created 8/new/a');
      expect([statted.length, listed]).to.eql([3, [at('8/new')]]);
    },
  );

  it('bring it when the debounce ends, ahead of the first rescan', async () => {
    const at = tempFolder();
    const changed = waitForChange(at(), { debounce: 200 });
    write(at('a'));
    await sleep(1);
    const stop = new AbortController();
    // After a stall both timers fire in one turn, and a batch takes a few more.
    const late = sleep(800, '', { signal: stop.signal }).then(() => sleep(50, 'late'));
    expect(await Promise.race([changed, late]).finally(() => stop.abort())).not.to.equal('late');
  });

  needs('inotify').it(
    'keep coming, without a rescan, from folders and routes that were replaced',
    async () => {
      const at = tempFolder(['parent/root/sub/a']);
      coarsenStats();
      starveRescans();
      const expectBatch = follow(at('parent/root'), at('parent/root'));
      for (const replaced of ['parent/root/sub', 'parent/root', 'parent', 'parent/root']) {
        fs.rmSync(at(replaced), { recursive: true });
        fs.mkdirSync(at('parent/root/sub'), { recursive: true });
        await expectBatch('deleted sub/a');
        write(at('parent/root/sub/a'));
        await expectBatch('created sub/a');
      }
    },
  );

  for (const named of ['.', 'file']) {
    it(`show a same-size rewrite that leaves an equal stat, watching ${named}`, async () => {
      const at = tempFolder(['file']);
      coarsenStats();
      const alone = follow(at(), at(named));
      const second = follow(at(), at(named));
      write(at('file'), 'TEXT');
      await alone('modified file');
      await second('modified file');
    });
  }

  it('that were queued for an older watch are no change to a new one', async () => {
    const at = tempFolder();
    const expectBatch = follow(at(), at());
    write(at('a'));
    write(at('b'));
    const changed = waitForChange([at(), at('b')]);
    write(at('c'));
    expect(show(await changed, at())).to.eql(['created c']);
    await expectBatch('created a', 'created b', 'created c');
  });

  needs('inotify').it(
    'that overflow the queue while the loop is blocked lose no change',
    async () => {
      const at = tempFolder(['noise/a', 'noise/b', 'tree/sub/old']);
      const noisy = watchChanges(at('noise'));
      onEnd(() => noisy.return());
      const expectBatch = follow(at('tree'), at('tree'));
      // Events that alternate between two files are not merged by the kernel.
      for (let count = 0; count < 20_000; count++) {
        fs.appendFileSync(at('noise', count % 2 ? 'a' : 'b'), '.');
      }
      fs.rmSync(at('tree/sub'), { recursive: true });
      write(at('tree/sub/new'));
      await expectBatch('created sub/new', 'deleted sub/old');
      starveRescans();
      write(at('tree/sub/later'));
      await expectBatch('created sub/later');
    },
  );

  needs('inotify').it('that a closed watch has crowded out are looked for soon', async () => {
    const at = tempFolder([
      'noise/a',
      'noise/b',
      ...Array.from({ length: 5000 }, (_, index) => `tree/${index % 50}/${index}`),
    ]);
    const [noisy, expectBatch] = [waitForChange(at('noise')), follow(at('tree'), at('tree'))];
    for (let count = 0; count < 20_000; count++) {
      fs.appendFileSync(at('noise', count % 2 ? 'a' : 'b'), '.');
    }
    write(at('tree/0/new'));
    const statted = recordCalls('lstatSync');
    noisy.cancel();
    // The slow rescan would rest for a second or more after each slice.
    await until(() => statted.length >= 5000, 4000);
    await expectBatch('created 0/new');
  });

  it('that never come are made up for by the rescan', async () => {
    const at = tempFolder(['tree/sub/a', 'file']);
    interceptWatches();
    const [inTree, named] = [follow(at(), at('tree')), follow(at(), at('file'))];
    write(at('tree/sub/b'));
    fs.rmSync(at('file'));
    await Promise.all([inTree('created tree/sub/b'), named('deleted file')]);
  });

  it('that have no name, or a watcher that fails, cause a rescan', async () => {
    const at = tempFolder();
    const watches = interceptWatches();
    const expectBatch = follow(at(), at());
    write(at('a'));
    for (const { listener } of watches) listener('change', null);
    await expectBatch('created a');
    write(at('b'));
    watches.at(-1).watcher.emit('error', systemError('EPERM'));
    await expectBatch('created b');
  });

  it('are not used with poll', async () => {
    const [at, watched] = [tempFolder(), recordCalls('watch')];
    const expectBatch = follow(at(), at(), { poll: 5 });
    write(at('a/b'));
    await expectBatch('created a', 'created a/b');
    expect(watched).to.eql([]);
  });

  const limits = { ENOSPC: 'max_user_watches', EMFILE: 'ulimit -n', ENOSYS: 'fs.watch failed' };
  for (const [code, limit] of Object.entries(limits)) {
    needs('inotify').it(
      `give way to polling on ${code}, with one warning that names the cause`,
      async () => {
        const at = tempFolder(['a/file', 'b/file', 'c/file']);
        stub(fs, 'watch', (watch) => (path, ...rest) => {
          if (path.startsWith(`${at()}/`)) throw systemError(code);
          return watch(path, ...rest);
        });
        const expectBatch = follow(at(), at());
        expect(kernelWatches()).to.equal(0);
        write(at('c/file'), 'new text');
        await expectBatch('modified c/file');
        const warnings = await takeWarnings();
        expect(warnings.map(({ message }) => message.includes(limit))).to.eql([true]);
      },
    );
  }

  for (const platform of ['darwin', 'win32']) {
    it(`come from one recursive watch on ${platform}, which is stubbed`, async () => {
      const at = tempFolder(['a/b/file']);
      stub(process, 'platform', () => platform);
      const watches = interceptWatches();
      const expectBatch = follow(at(), at());
      const inside = watches.filter(({ path }) => path.startsWith(at()));
      expect(inside.map(({ path, options }) => [path, options.recursive])).to.eql([[at(), true]]);
      starveRescans();
      write(at('a/b/file'), 'new text');
      write(at('a/new/file'));
      inside[0].listener('change', join('a', 'b', 'file'));
      inside[0].listener('rename', join('a', 'new', 'file'));
      await expectBatch('modified a/b/file', 'created a/new', 'created a/new/file');
    });
  }

  it('are not trusted at first on macOS, which is stubbed', async () => {
    const at = tempFolder();
    stub(process, 'platform', () => 'darwin');
    interceptWatches();
    starveRescans();
    const expectBatch = follow(at(), at());
    write(at('a'));
    await expectBatch('created a');
  });
});
