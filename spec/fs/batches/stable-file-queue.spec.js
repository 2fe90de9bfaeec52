import fs from 'node:fs';
import { waitForChange, watchChanges } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { onEnd } from '../../support/leak-guard.js';
import { sleep } from '../../support/promises.js';
import {
  describeBothModes,
  follow,
  recordCalls,
  shortenSlices,
  show,
} from '../../support/watching.js';

describeBothModes('stableFor', (mode) => {
  it('holds back a deletion, so that a folder which is built again is one modified', async () => {
    const at = tempFolder(['dist/main.js', 'dist/old.js']);
    const expectBatch = follow(at(), at(), { ...mode, stableFor: 1500, debounce: 500 });
    fs.rmSync(at('dist'), { recursive: true });
    await sleep(200);
    write(at('dist/main.js'), 'new text');
    await expectBatch('modified dist/main.js', 'deleted dist/old.js');
  });

  it('reports the files of a folder that is built again, and not the folder, if types has modified', async () => {
    const at = tempFolder(['dist/main.js']);
    const changed = waitForChange(at('dist'), {
      ...mode,
      stableFor: 1500,
      types: ['created', 'modified'],
    });
    fs.rmSync(at('dist'), { recursive: true });
    await sleep(200);
    write(at('dist/main.js'), 'new text');
    expect(show(await changed, at())).to.eql(['modified dist/main.js']);
  });

  it('holds a new folder as a whole even if include leaves out the folder itself', async () => {
    const at = tempFolder(['inbox/keep']);
    const changed = waitForChange(`${at('inbox')}/*/`, {
      ...mode,
      stableFor: 1000,
      include: '**/*.csv',
    });
    for (let index = 0; index < 10; index++) {
      write(at('inbox/job', `${index}.csv`));
      await sleep(130);
    }
    expect(await changed).to.have.length(10);
  });

  it('holds a new folder that a glob with a final / matches, with all of its contents', async () => {
    const at = tempFolder(['inbox/keep']);
    const changed = waitForChange(`${at('inbox')}/*/`, { ...mode, stableFor: 1000 });
    for (let index = 0; index < 10; index++) {
      write(at('inbox/job/deep', String(index)));
      await sleep(130);
    }
    const batch = show(await changed, at('inbox'));
    expect(batch).to.have.length(12).and.include('created job');
  });
});

describeBothModes('stableFor reports as created', (mode) => {
  for (const isBusy of [false, true]) {
    it(`the next file under a name that the reader has deleted, ${isBusy ? 'while it is busy' : 'while it waits'}`, async () => {
      const at = tempFolder(['job.csv']);
      const expectBatch = follow(at(), at(), { ...mode, stableFor: 500, types: ['created'] });
      const reading = isBusy ? undefined : expectBatch('created job.csv');
      fs.rmSync(at('job.csv'));
      await sleep(200);
      write(at('job.csv'));
      await (reading ?? expectBatch('created job.csv'));
    });
  }
});

describe('a folder that stableFor holds', () => {
  const fill = (at, from, to) => {
    for (let index = from; index < to; index++) write(at('job', String(index)));
  };
  /** Writes a file every 100 ms, for longer than `stableFor`. */
  async function trickle(at, from, to) {
    for (let index = from; index < to; index++) {
      write(at('job', String(index)));
      await sleep(100);
    }
  }
  function watch(at, options) {
    const batches = watchChanges(`${at()}/*/`, { stableFor: 600, ...options });
    onEnd(() => batches.return());
    return async () => show((await batches.next({ timeout: 10_000 })).value, at());
  }

  it('is listed again before it is released, between two polls', async () => {
    const at = tempFolder();
    const batch = watch(at, { poll: 1000 })();
    await trickle(at, 0, 20);
    expect(await batch).to.have.length(21);
  });

  for (const pause of [0, 200]) {
    it(`is held again if it is removed and made again after ${pause} ms`, async () => {
      const at = tempFolder(['job/old']);
      const batch = watch(at)();
      // Moved, or the next folder could get its inode within one tick of the clock, and look the same.
      fs.renameSync(at('job'), tempFolder()('job'));
      if (pause) await sleep(pause);
      await trickle(at, 0, 10);
      expect((await batch).filter((line) => line.includes('job/'))).to.have.length(11);
    });
  }

  it('is held again if its writer resumes while the reader is busy', async () => {
    const at = tempFolder();
    const read = watch(at);
    fill(at, 0, 3);
    await sleep(900);
    const writing = trickle(at, 3, 13);
    await sleep(150);
    expect(await read())
      .to.have.length(14)
      .and.include('created job');
    await writing;
  });

  it('is an ordinary folder once the reader has taken it', async () => {
    const at = tempFolder();
    const read = watch(at);
    fill(at, 0, 1);
    await read();
    const writing = trickle(at, 1, 13);
    expect(await read())
      .to.include('created job/1')
      .and.not.include('created job/12');
    await writing;
  });

  it('is compared again in slices', async () => {
    const at = tempFolder();
    const read = watch(at, { stableFor: 50 });
    shortenSlices();
    const statted = recordCalls('lstatSync');
    let most = 0;
    let ticker = setImmediate(function count() {
      most = Math.max(most, statted.splice(0).filter((path) => path.includes('job')).length);
      ticker = setImmediate(count);
    });
    onEnd(() => clearImmediate(ticker));
    fill(at, 0, 200);
    expect(await read()).to.have.length(201);
    expect(most).to.be.within(1, 20);
  });
});

describe('the default of', () => {
  it('maxWait leaves room for a long debounce', async () => {
    const at = tempFolder();
    const changed = waitForChange(at(), { debounce: 1000 });
    for (let index = 0; index < 10; index++) {
      write(at(String(index)));
      await sleep(200);
    }
    expect(await changed).to.have.length(10);
  });
});
