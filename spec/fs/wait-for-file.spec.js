import fs from 'node:fs';
import { waitForFile } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { tempFolder, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { expectPending, rejection, sleep } from '../support/promises.js';
import { describeBothModes } from '../support/watching.js';

describeBothModes('waitForFile', (mode) => {
  it('gives the Stats of what exists, at once', async () => {
    const wait = waitForFile(tempFolder(['file'])('file'), mode);
    expect(wait.cancel()).to.equal(false);
    expect(await wait)
      .to.be.instanceOf(fs.Stats)
      .and.include({ size: 4 });
  });

  needs('symlinks').it(
    'waits for a file below missing parents, and for the target of a link',
    async () => {
      const at = tempFolder();
      fs.symlinkSync('a/b/file', at('link'));
      const waits = ['a/b/file', 'link'].map((name) => waitForFile(at(name), mode));
      fs.mkdirSync(at('a'));
      await sleep(30);
      await expectPending(waits[1]);
      write(at('a/b/file'));
      expect((await Promise.all(waits)).map((stats) => stats.isFile())).to.eql([true, true]);
    },
  );

  for (const named of ['folder/file', 'folder']) {
    it(`waits with stableFor on ${named} while a preallocated file is filled`, async () => {
      const at = tempFolder();
      write(at('folder/file'), Buffer.alloc(30));
      const descriptor = fs.openSync(at('folder/file'), 'r+');
      let written = 0;
      const stable = waitForFile(at(named), { ...mode, stableFor: 150 }).then(() => written);
      // Timers keep their order on a stalled loop, so no pause here can outlast stableFor.
      for (; written < 30; await sleep(15)) fs.writeSync(descriptor, 'x', written++);
      fs.closeSync(descriptor);
      expect(await stable).to.equal(30);
    });
  }

  it('waits on with stableFor when the file goes away meanwhile', async () => {
    const file = tempFolder(['file'])('file');
    const stable = waitForFile(file, { ...mode, stableFor: 20 });
    fs.rmSync(file);
    await sleep(100);
    await expectPending(stable);
    write(file, 'second');
    expect((await stable).size).to.equal(6);
  });
});

describe('waitForFile', () => {
  it('looks once more before it calls a file stable', async () => {
    const file = tempFolder(['file'])('file');
    const started = performance.now();
    const stable = waitForFile(file, { poll: 60_000, stableFor: 50 });
    write(file, 'unseen by the poll');
    await stable;
    expect(performance.now() - started).to.be.above(90);
  });

  it('says what it waited for in a timeout', async () => {
    const { message } = await rejection(waitForFile('absent', { stableFor: 5, timeout: 1 }));
    expect(message).to.include('"absent" to exist and be stable');
  });

  itRejects([
    [TYPE, 'path', () => waitForFile(['a'])],
    [RANGE, 'options.stableFor', () => waitForFile('.', { stableFor: -1 })],
    [RANGE, 'options.poll', () => waitForFile('.', { poll: -1 })],
  ]);
});
