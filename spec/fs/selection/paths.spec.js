import fs from 'node:fs';
import { waitForFile, waitForRemoval } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { expectPending, rejection, sleep } from '../../support/promises.js';
import { describeBothModes, firstBatch, writing } from '../../support/watching.js';

describeBothModes('a path with a *', (mode) => {
  it('is a glob, whose start is literal and need not exist', async () => {
    const edit = writing(
      '[id] (x)/src/a.ts',
      '[id] (x)/src/deep/b.ts',
      '[id] (x)/src/c.js',
      'i x/src/d.ts',
    );
    const batch = await firstBatch([], mode, edit, (at) => at('[id] (x)/src/**/*.ts'));
    expect(batch).to.eql(['created [id] (x)/src/a.ts', 'created [id] (x)/src/deep/b.ts']);
  });

  it('stands for the contents of the folders that it names, less what is ignored', async () => {
    const files = ['a/src/one', 'a/lib/two', 'b/src/three', 'b/src/four'];
    const batch = await firstBatch(files, { ...mode, ignore: '**/four' }, writing(...files), (at) =>
      at('*/src'),
    );
    expect(batch).to.eql(['modified a/src/one', 'modified b/src/three']);
  });

  needs('POSIX files').it(
    'is literal if it exists as spelled, and matches that spelling if it comes later',
    async () => {
      expect(await firstBatch(['*'], mode, writing('a', '*'), (at) => at('*'))).to.eql([
        'modified *',
      ]);
      expect(await firstBatch([], mode, writing('{a,b}*'), (at) => at('{a,b}*'))).to.eql([
        'created {a,b}*',
      ]);
    },
  );

  it('gives waitForFile its first match, at once or later, with a hidden path', async () => {
    const at = tempFolder(['b.pdf', 'a.pdf', 'a.txt']);
    const [now, later] = [waitForFile(at('*.pdf'), mode), waitForFile(at('new/*/*.pdf'), mode)];
    expect([now.cancel(), (await now).path]).to.eql([false, at('a.pdf')]);
    write(at('new/day/c.txt'));
    await sleep(50);
    await expectPending(later);
    write(at('new/day/c.pdf'));
    expect(await later)
      .to.be.instanceOf(fs.Stats)
      .and.include({ path: at('new/day/c.pdf'), size: 4 });
    const plain = await waitForFile(at('a.txt'), mode);
    expect([plain.path, Object.keys(plain).includes('path')]).to.eql([at('a.txt'), false]);
  });

  it('gives waitForFile the first match that is stable', async () => {
    const at = tempFolder(['a.log', 'b.log', 'c.log']);
    const stable = waitForFile(at('*.log'), { ...mode, stableFor: 200 });
    const writer = setInterval(() => fs.appendFileSync(at('a.log'), '.'), 5);
    fs.rmSync(at('b.log'));
    expect((await stable.finally(() => clearInterval(writer))).path).to.equal(at('c.log'));
  });

  needs('symlinks').it(
    'has waitForFile pass over a link that dangles, and reject for one that loops',
    async () => {
      const at = tempFolder();
      fs.symlinkSync('target', at('a.pdf'));
      const wait = waitForFile(at('*.pdf'), mode);
      await expectPending(wait);
      fs.symlinkSync('b.pdf', at('b.pdf'));
      expect((await rejection(wait)).code).to.equal('ELOOP');
    },
  );

  it('has waitForRemoval wait until nothing matches', async () => {
    const at = tempFolder(['a.lock', 'b.lock', 'other']);
    const removed = waitForRemoval(at('*.lock'), mode);
    write(at('c.lock'));
    for (const name of ['a.lock', 'b.lock', 'c.lock']) {
      await sleep(40);
      await expectPending(removed);
      fs.rmSync(at(name));
    }
    await removed;
    expect(waitForRemoval(at('*.lock'), mode).cancel()).to.equal(false);
  });
});
