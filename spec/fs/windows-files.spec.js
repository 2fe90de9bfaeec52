import fs from 'node:fs';
import { waitForChange, waitForFile, waitForRemoval } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../support/folders.js';
import { takeWarnings } from '../support/leak-guard.js';
import { needs } from '../support/needs.js';
import { execute } from '../support/processes.js';
import { block, expectPending, rejection, sleep, turn, until } from '../support/promises.js';
import { follow, interceptWatches, recordCalls, show, starveRescans } from '../support/watching.js';
import {
  deleteWhileOpen,
  failEveryWatcher,
  forbidListing,
  formatAsFat,
  pretendWindows,
  stopTheClock,
  useRamDisk,
} from '../support/windows/facts.js';

describe('a named folder whose listing fails with EPERM', () => {
  const waits = {
    waitForFile: (at) => waitForFile(at('Downloads/*.pdf')),
    waitForRemoval: (at) => waitForRemoval(at('Downloads/*.pdf')),
    waitForChange: (at) => waitForChange(at('Downloads')),
  };
  for (const [name, start] of Object.entries(waits)) {
    it(`rejects ${name} at the start`, async () => {
      const at = tempFolder(['Downloads/a.pdf']);
      forbidListing(at('Downloads'));
      expect((await rejection(start(at))).code).to.equal('EPERM');
    });
  }
});

describe('on Windows, a delete that is pending', () => {
  beforeEach(pretendWindows);

  for (const path of ['app.lock', '*.lock']) {
    for (const when of ['before', 'after']) {
      it(`keeps waitForRemoval of ${path} waiting, if it begins ${when} the call`, async () => {
        const at = tempFolder(['app.lock']);
        const early = when === 'before' && deleteWhileOpen(at('app.lock'));
        const removed = waitForRemoval(at(path), { poll: 10 });
        const close = early || deleteWhileOpen(at('app.lock'));
        await sleep(200);
        await expectPending(removed);
        close();
        await removed;
      });
    }
  }

  for (const stableFor of [0, 20]) {
    it(`keeps waitForFile waiting for the next file, with stableFor: ${stableFor}`, async () => {
      const at = tempFolder(['out']);
      const close = deleteWhileOpen(at('out'));
      const found = waitForFile(at('out'), { stableFor });
      await sleep(200);
      close();
      write(at('out'), 'new text');
      expect((await found).size).to.equal(8);
    });
  }

  for (const named of ['dist', 'dist/a']) {
    it(`is reported to a watch on ${named} when it is complete`, async () => {
      const at = tempFolder(['dist/a']);
      const changed = waitForChange(at(named), { poll: 10 });
      const close = deleteWhileOpen(at('dist'));
      await sleep(200);
      close();
      expect(show(await changed, at())).to.include('deleted dist/a');
    });
  }

  it('does not reject a watch that starts meanwhile', async () => {
    const at = tempFolder(['out']);
    const close = deleteWhileOpen(at('out'));
    const changed = waitForChange(at('out'));
    await sleep(200);
    close();
    write(at('out'));
    expect(show(await changed, at())).to.eql(['created out']);
  });

  it('is taken for a lack of access if it lasts for seconds', async () => {
    const at = tempFolder(['app.lock']);
    deleteWhileOpen(at('app.lock'));
    const waits = [waitForFile, waitForRemoval, waitForChange].map((wait) => wait(at('app.lock')));
    const errors = await Promise.all([...waits, waitForRemoval(at('*.lock'))].map(rejection));
    expect(errors.map(({ code }) => code)).to.eql(Array(4).fill('EPERM'));
  });
});

describe('on Windows, where a read is an event too,', () => {
  /** Follows a folder, to which only the spec sends events. */
  function followByHand(at, options) {
    pretendWindows();
    starveRescans();
    const watches = interceptWatches();
    const expectBatch = follow(at(), at(), options);
    return { expectBatch, send: (name) => watches.at(-1).listener('change', name) };
  }

  it('a large file that is read later is not modified', async () => {
    const at = tempFolder();
    stopTheClock();
    const { expectBatch, send } = followByHand(at);
    write(at('large'), Buffer.alloc(2e6));
    send('large');
    await expectBatch('created large');
    write(at('next'));
    for (const name of ['large', 'next']) send(name);
    await expectBatch('created next');
  });

  /** Resolves in the turn of the loop in which the watch has taken the stat of a path. */
  async function statOf(path) {
    const statted = recordCalls('lstatSync');
    while (!statted.includes(path)) await turn();
  }

  it('a large file that is rewritten in the same tick is seen, although the loop was blocked', async () => {
    const at = tempFolder(['large']);
    write(at('large'), Buffer.alloc(2e6));
    stopTheClock();
    const { expectBatch, send } = followByHand(at);
    write(at('large'), Buffer.alloc(2e6, 1));
    block(100);
    send('large');
    await expectBatch('modified large');
  });

  for (const [what, debounce, stall] of [
    ['no debounce', 0, 0],
    ['a stall of the loop', 25, 60],
  ]) {
    it(`reading a file when its batch comes is no change, with ${what}`, async () => {
      const at = tempFolder();
      stopTheClock();
      const { expectBatch, send } = followByHand(at, { debounce });
      for (const name of ['a', 'b']) {
        write(at(name));
        send(name);
        await statOf(at(name));
        block(4);
      }
      block(stall);
      await expectBatch('created a', 'created b');
      write(at('next'));
      for (const name of ['b', 'next']) send(name);
      await expectBatch('created next');
    });
  }

  it('a file that changes is not opened', async () => {
    const at = tempFolder(['file']);
    await sleep(50);
    const { expectBatch, send } = followByHand(at);
    const read = recordCalls('readFileSync');
    write(at('file'), 'new text');
    send('file');
    await expectBatch('modified file');
    expect(read).to.eql([]);
  });

  it('a .gitignore that has not changed is not opened again', async () => {
    const at = tempFolder(['.git/keep', '.gitignore', 'src/keep']);
    await sleep(50);
    const expectBatch = follow(at(), at('src'), { gitignore: true });
    const read = recordCalls('readFileSync');
    write(at('src/a'));
    await expectBatch('created src/a');
    expect(read).not.to.include(at('.gitignore'));
  });

  it('a rewrite of the same size on FAT is seen, and a read is not', async () => {
    const at = tempFolder(['read', 'written']);
    formatAsFat();
    const { expectBatch, send } = followByHand(at);
    await sleep(100);
    write(at('written'), 'TEXT');
    for (const name of ['read', 'written']) send(name);
    await expectBatch('modified written');
  });

  needs('drive letters').it('a program that does not share its file can always save', async () => {
    const at = tempFolder(['file']);
    const expectBatch = follow(at(), at(), { debounce: 500, maxWait: 15_000 });
    const writer = `
      // UV_FS_O_EXLOCK
      const flags = fs.constants.O_WRONLY | fs.constants.O_TRUNC | 0x10000000;
      const text = Buffer.alloc(500_000);
      setTimeout(() => {
        for (let count = 0; count < 400; count++) {
          fs.writeFileSync(process.argv[1], text, { flag: flags });
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
        }
      }, 100);`;
    await sleep(50);
    const { code, stderr } = await execute(process.execPath, ['-e', writer, at('file')]);
    expect([code, stderr]).to.eql([0, '']);
    await expectBatch('modified file');
  });
});

describe('on Windows, a watch', () => {
  beforeEach(pretendWindows);

  it('that keeps failing is reopened a few times, and then gives way to polling', async () => {
    const at = tempFolder();
    const opened = failEveryWatcher(at());
    const expectBatch = follow(at(), at());
    const warnings = await until(async () => (await takeWarnings()).map(String).join());
    expect(warnings).to.match(/^AwaitkitWarning: Polling instead [^,]* failed \(UNKNOWN\)$/);
    write(at('a'));
    await expectBatch('created a');
    expect(opened).to.have.length(5);
  });

  it('that fails each time its folder is replaced goes on with events', async () => {
    const at = tempFolder(['dist/keep']);
    const watches = interceptWatches();
    const expectBatch = follow(at(), at('dist'), { types: ['created'] });
    for (let round = 0; round < 7; round++) {
      const { watcher } = watches.findLast(({ path }) => path === at('dist'));
      watcher.emit('error', Object.assign(new Error(), { code: 'EPERM' }));
      fs.renameSync(at('dist'), at(`old ${round}`));
      write(at('dist', String(round)));
      await expectBatch(`created dist/${round}`);
    }
  });

  it('on a RAM disk gets events', async () => {
    const [at, watches] = [tempFolder(), interceptWatches()];
    useRamDisk();
    const found = waitForFile(at('a'));
    write(at('a'));
    watches[0].listener('rename', 'a');
    await found;
  });
});
