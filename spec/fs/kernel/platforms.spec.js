// What Windows and macOS send is injected into real watchers, since no one machine produces it all.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { waitForChange, waitForFile } from 'awaitkit';
import { expect } from 'chai';
import { anotherCopy } from '../../support/copies.js';
import { tempFolder, write } from '../../support/folders.js';
import { sleep, until } from '../../support/promises.js';
import { stub } from '../../support/stub.js';
import {
  follow,
  interceptWatches,
  recordCalls,
  show,
  starveRescans,
} from '../../support/watching.js';

/** From here on only the events that the spec sends tell of changes. */
function pretend(platform) {
  stub(process, 'platform', () => platform);
  starveRescans();
  return interceptWatches();
}

/** Has a folder ignore letter case, if its file system does not. */
function ignoreCaseIn(folder) {
  const { readdirSync } = fs;
  const asOnDisk = (path) => {
    const matches = (name) => name.toLowerCase() === basename(path).toLowerCase();
    return dirname(path) === folder
      ? join(folder, readdirSync(folder).find(matches) ?? basename(path))
      : path;
  };
  for (const name of ['statSync', 'lstatSync']) {
    stub(
      fs,
      name,
      (real) =>
        (path, ...rest) =>
          real(asOnDisk(path), ...rest),
    );
  }
}

describe('on Windows', () => {
  it('an event for a mere read is no change, even just after a write', async () => {
    const [at, watches] = [tempFolder(['a']), pretend('win32')];
    const expectBatch = follow(at(), at());
    write(at('b'));
    watches.at(-1).listener('rename', 'b');
    await expectBatch('created b');
    write(at('c'));
    for (const name of ['a', 'b', 'c']) watches.at(-1).listener('change', name);
    await expectBatch('created c');
  });

  it("a name that starts with a separator, as in a drive's root, is that name", async () => {
    const [at, watches] = [tempFolder(), pretend('win32')];
    const expectBatch = follow(at(), at());
    write(at('a'));
    watches.at(-1).listener('rename', '\\a');
    await expectBatch('created a');
  });

  it('the full path of a deleted folder closes its watch, and a short name has the waits look', async () => {
    const [at, watches] = [tempFolder(['folder/a']), pretend('win32')];
    const [changed, found] = [waitForChange(at('folder/a')), waitForFile(at('a long name'))];
    let closed = false;
    watches[0].watcher.on('close', () => (closed = true));
    fs.rmSync(at('folder/a'));
    watches[0].listener('rename', '\\\\?\\C:\\folder');
    expect([show(await changed, at()), closed]).to.eql([['deleted folder/a'], true]);
    write(at('a long name'));
    watches[1].listener('rename', 'ALONGN~1');
    await found;
  });

  it('a watch is opened by its long path, and is not renewed while it lives', async () => {
    const [at, watches] = [tempFolder(['a', 'b']), pretend('win32')];
    const resolved = [];
    stub(fs.realpathSync, 'native', (real) => (path) => resolved.push(path) && real(path));
    const expectBatch = follow(at(), [at('a'), at('b')]);
    for (const name of ['a', 'b']) write(at(name), 'new text');
    for (const name of ['a', 'b', basename(at())]) watches[0].listener('rename', name);
    await expectBatch('modified a', 'modified b');
    expect([watches.length, resolved]).to.eql([1, [at()]]);
  });

  it('a backslash in a glob is a separator', async () => {
    const [at, watches] = [tempFolder(['src/keep']), pretend('win32')];
    const expectBatch = follow(at(), at(), { include: 'src\\*.ts' });
    write(at('src/a.ts'));
    watches.at(-1).listener('rename', join('src', 'a.ts'));
    await expectBatch('created src/a.ts');
  });
});

describe('on a file system that ignores letter case', () => {
  // A copy of its own, since what is learnt about a device is kept.
  let kit;
  beforeEach(() => (kit = anotherCopy()));

  it('a wait for out.txt hears of Out.txt at once', async () => {
    const at = tempFolder();
    ignoreCaseIn(at());
    starveRescans();
    const found = kit.waitForFile(at('out.txt'));
    write(at('Out.txt'));
    expect((await found).isFile()).to.equal(true);
  });

  for (const names of [['a.txt', 'A.txt'], ['A.txt']]) {
    it(`a rename from a.txt to A.txt is one batch, with events for ${names.join(' and ')}`, async () => {
      const at = tempFolder(['a.txt']);
      ignoreCaseIn(at());
      const watches = pretend(process.platform === 'darwin' ? 'win32' : process.platform);
      const changed = kit.waitForChange(at());
      // In two steps, since Wine takes a rename to another spelling for none.
      fs.renameSync(at('a.txt'), at('between'));
      fs.renameSync(at('between'), at('A.txt'));
      for (const name of names) watches.at(-1).listener('rename', name);
      expect(show(await changed, at())).to.eql(['created A.txt', 'deleted a.txt']);
    });
  }
});

describe('on macOS', () => {
  it('every wait looks again when a watch opens or closes, since that drops pending events', async () => {
    const at = tempFolder(['one/keep', 'two/keep']);
    stub(process, 'platform', () => 'darwin');
    interceptWatches();
    const expectBatch = follow(at(), at('one'));
    const listed = recordCalls('readdirSync');
    // After a rescan of the safety net, the next is a second away.
    await sleep(300);
    listed.length = 0;
    await until(() => listed.length > 0);
    write(at('one/a'));
    waitForFile(at('two/absent')).cancel();
    await sleep(500);
    expect(listed.length).to.be.above(1);
    await expectBatch('created one/a');
  });

  it('an event from far below a folder goes only to the wait for that name', async () => {
    const [at, watches] = [tempFolder(), pretend('darwin')];
    const [mine, other] = ['deep', 'other'].map((name) => waitForFile(at(name)));
    const statted = recordCalls('statSync');
    write(at('deep/down/file'));
    watches[0].listener('rename', join('deep', 'down', 'file'));
    await mine;
    expect([other.cancel(), statted]).to.eql([true, [at('deep')]]);
  });
});
