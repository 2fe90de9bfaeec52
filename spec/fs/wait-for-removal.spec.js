import fs from 'node:fs';
import { waitForRemoval } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { expectPending, rejection, sleep } from '../support/promises.js';
import { describeBothModes } from '../support/watching.js';

describeBothModes('waitForRemoval', (mode) => {
  it('resolves at once for what is absent, also below a file', async () => {
    const at = tempFolder(['file']);
    const waits = ['absent', 'file/below'].map((name) => waitForRemoval(at(name), mode));
    expect(waits.map((wait) => wait.cancel())).to.eql([false, false]);
    await Promise.all(waits);
  });

  needs('POSIX files').it(
    'waits through other changes, until the path or its parent goes',
    async () => {
      const at = tempFolder(['lock', 'folder/sub/a']);
      const waits = ['lock', 'folder/sub'].map((name) => waitForRemoval(at(name), mode));
      write(at('lock'), 'new text');
      fs.rmSync(at('folder/sub/a'));
      await sleep(50);
      for (const wait of waits) await expectPending(wait);
      fs.rmSync(at('lock'));
      fs.renameSync(at('folder'), at('moved'));
      await Promise.all(waits);
    },
  );

  needs('symlinks').it('rejects on any other failure to stat', async () => {
    const file = tempFolder(['file'])('file');
    const wait = waitForRemoval(file, mode);
    fs.rmSync(file);
    fs.symlinkSync('file', file);
    expect((await rejection(wait)).code).to.equal('ELOOP');
  });
});
