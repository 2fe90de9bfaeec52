import fs from 'node:fs';
import { waitForChange, watchChanges } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../../support/bad-arguments.js';
import { tempFolder, write } from '../../support/folders.js';
import { onEnd } from '../../support/leak-guard.js';
import { rejection, sleep, until } from '../../support/promises.js';
import { describeBothModes, follow, recordCalls, show } from '../../support/watching.js';

describeBothModes('a batch', (mode) => {
  it('has, with initial, what is already there inside the folder, and a named file', async () => {
    const at = tempFolder(['in/a', 'in/sub/b', 'in/left-out', 'named']);
    const expectBatch = follow(at(), [at('in'), at('named'), at('absent')], {
      ...mode,
      initial: true,
      ignore: 'left-out',
    });
    await expectBatch('created in/a', 'created in/sub', 'created in/sub/b', 'created named');
    write(at('in/a'), 'new text');
    await expectBatch('modified in/a');
  });

  it('has, with stats, the latest Stats of all but what was deleted', async () => {
    const at = tempFolder(['edited', 'gone']);
    const changed = waitForChange(at(), { ...mode, stats: true });
    write(at('edited'), 'longer text');
    fs.mkdirSync(at('folder'));
    fs.rmSync(at('gone'));
    const [edited, folder, gone] = await changed;
    expect([edited.stats.size, folder.stats.isDirectory(), 'stats' in gone]).to.eql([
      11,
      true,
      false,
    ]);
  });

  it('holds, with stableFor, each file back until it is whole, whatever others do', async () => {
    const at = tempFolder(['old']);
    const batches = watchChanges(at(), { ...mode, stableFor: 300, stats: true, maxWait: 50 });
    const noise = setInterval(() => fs.appendFileSync(at('log'), '.'), 5);
    onEnd(() => clearInterval(noise) ?? batches.return());
    const next = async () =>
      (await batches.next()).value.map(({ type, stats }) => [type, stats?.size]);
    fs.rmSync(at('old'));
    expect(await next()).to.eql([['deleted', undefined]]);
    const arrival = next();
    write(at('came-and-went'));
    for (let size = 0; size < 40; await sleep(15), size++) {
      fs.appendFileSync(at('upload'), '.');
      if (size === 3) fs.rmSync(at('came-and-went'));
    }
    expect(await arrival).to.eql([['created', 40]]);
  });

  it('takes a file back that changes again before a busy reader has come', async () => {
    const at = tempFolder();
    const batches = watchChanges(at(), { ...mode, stableFor: 100 });
    write(at('a'));
    await sleep(250);
    const writer = setInterval(() => fs.appendFileSync(at('a'), '.'), 5);
    const statted = recordCalls('lstatSync');
    await until(() => statted.filter((path) => path === at('a')).length > 3);
    expect((await rejection(batches.next({ timeout: 200 }))).code).to.equal('ETIMEDOUT');
    clearInterval(writer);
    expect(show((await batches.next()).value, at())).to.eql(['created a']);
    await batches.return();
  });
});

describe('a batch', () => {
  for (const named of ['.', 'sub/a']) {
    it(`looks once more before it calls a file stable, watching ${named}`, async () => {
      const at = tempFolder(['sub/a']);
      const options = { poll: 60_000, initial: true, stableFor: 50, stats: true, include: '**/a' };
      const changed = waitForChange(at(named), options);
      write(at('sub/a'), 'unseen by the poll');
      expect((await changed).map(({ stats }) => stats.size)).to.eql([18]);
    });
  }

  itRejects([
    [RANGE, 'options.stableFor', () => waitForChange('a', { stableFor: -1 })],
    [TYPE, 'options.stats', () => waitForChange('a', { stats: 1 })],
    [TYPE, 'options.initial', () => waitForChange('a', { initial: 1 })],
    [TYPE, 'options.gitignore', () => waitForChange('a', { gitignore: '.gitignore' })],
    [TYPE, 'options.followSymlinks', () => waitForChange('a', { followSymlinks: 1 })],
  ]);
});
