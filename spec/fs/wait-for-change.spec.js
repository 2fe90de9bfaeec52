import fs from 'node:fs';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { tempFolder, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { openDescriptors } from '../support/processes.js';
import { block, rejection, sleep } from '../support/promises.js';
import { stub } from '../support/stub.js';
import {
  describeBothModes,
  firstBatch,
  kernelWatches,
  recordCalls,
  show,
} from '../support/watching.js';

describeBothModes('waitForChange', (mode) => {
  const batchOf = (files, options, edit) => firstBatch(files, { ...mode, ...options }, edit);

  it('sees a write on the line after the call, 30 times of 30', async () => {
    const at = tempFolder(['src/file']);
    for (let round = 0; round < 30; round++) {
      const changed = waitForChange(at(round % 2 ? 'src' : 'src/file'), mode);
      fs.writeFileSync(at('src/file'), 'x'.repeat(round));
      expect(await changed).to.eql([{ path: at('src/file'), type: 'modified' }]);
    }
  });

  it('gives the net change, sorted, with folders created and deleted but never modified', async () => {
    const batch = await batchOf(['old/a', 'old/deep/b', 'kept/saved'], {}, (at) => {
      fs.renameSync(at('old'), at('new'));
      write(at('kept/temporary'), 'saved by rename');
      fs.renameSync(at('kept/temporary'), at('kept/saved'));
      fs.chmodSync(at('kept'), 0o750);
    });
    const moved = ['', '/a', '/deep', '/deep/b'];
    expect(batch).to.eql([
      'modified kept/saved',
      ...moved.map((rest) => `created new${rest}`),
      ...moved.map((rest) => `deleted old${rest}`),
    ]);
  });

  it('leaves out what came and went, and merges what went and came', async () => {
    const batch = await batchOf(['file', 'folder/a'], { debounce: 1000 }, async (at) => {
      write(at('temporary/a'));
      fs.rmSync(at('file'));
      fs.rmSync(at('folder'), { recursive: true });
      await sleep(50);
      fs.rmSync(at('temporary'), { recursive: true });
      write(at('file'), 'new text');
      fs.mkdirSync(at('folder'));
    });
    expect(batch).to.eql(['modified file', 'deleted folder/a']);
  });

  needs('POSIX files').it('takes names literally, and ignores none by default', async () => {
    const names = ['.env', '.git', '[id] (x)', 'a\nb', 'notes~', 'ünï'];
    const at = tempFolder();
    const waits = [
      waitForChange(at(), mode),
      waitForChange(
        names.map((name) => at(name)),
        mode,
      ),
    ];
    for (const name of ['-', ...names]) write(at(name));
    const created = names.map((name) => `created ${name}`);
    expect((await Promise.all(waits)).map((batch) => show(batch, at()))).to.eql([
      ['created -', ...created],
      created,
    ]);
  });

  it('takes relative paths and file: URLs, and reports an overlap once', async () => {
    const at = tempFolder(['a b/file']);
    const url = pathToFileURL(at('a b'));
    const changed = waitForChange([relative('.', at()), url, `${url.href}/file`], mode);
    write(at('a b/file'), 'new text');
    expect(await changed).to.eql([{ path: at('a b/file'), type: 'modified' }]);
  });

  it('stays on the top level with recursive: false', async () => {
    const batch = await batchOf(['sub/a'], { recursive: false }, (at) => {
      write(at('sub/b'));
      write(at('new/c'));
    });
    expect(batch).to.eql(['created new']);
  });

  it('reports only what is included, dot files too, less what is negated', async () => {
    const batch = await batchOf([], { include: ['**/*.ts', '!**/*.d.ts'] }, (at) => {
      for (const name of ['.a/.b.ts', 'c.js', 'c.d.ts', 'c.ts']) write(at(name));
    });
    expect(batch).to.eql(['created .a/.b.ts', 'created c.ts']);
    const others = await batchOf([], { include: '!*.js' }, (at) =>
      ['a.js', 'b'].forEach((name) => write(at(name))),
    );
    expect(others).to.eql(['created b']);
  });

  it('never enters an ignored folder', async () => {
    const [listed, watched] = [recordCalls('readdirSync'), recordCalls('watch')];
    const files = ['dist/a', 'out/a', 'src/node_modules/a'];
    const batch = await batchOf(
      files,
      { ignore: ['**/node_modules', './dist/', 'out/**'] },
      (at) => {
        for (const name of [...files, 'src/b']) write(at(name), 'new text');
      },
    );
    expect(batch).to.eql(['created src/b']);
    expect([...listed, ...watched].join()).not.to.match(/\/(dist|out|node_modules)\b/);
  });

  it('does not apply globs to a file that was named', async () => {
    const at = tempFolder();
    const changed = waitForChange([at('notes.md'), at('src')], {
      ...mode,
      include: '*.ts',
      ignore: '*.md',
    });
    write(at('notes.md'));
    fs.mkdirSync(at('src'));
    expect(show(await changed, at())).to.eql(['created notes.md']);
  });

  it('waits on through batches with none of the types', async () => {
    const batch = await batchOf(['old'], { types: ['deleted'] }, async (at) => {
      write(at('new'));
      await sleep(150);
      write(at('other'));
      fs.rmSync(at('old'));
    });
    expect(batch).to.eql(['deleted old']);
  });

  it('closes a batch at maxWait while changes go on, but not before the debounce', async () => {
    const at = tempFolder();
    const started = performance.now();
    const changed = waitForChange(at(), { ...mode, debounce: 200, maxWait: 1 });
    const writer = setInterval(() => fs.appendFileSync(at('log'), '.'), 2);
    await changed.finally(() => clearInterval(writer));
    expect(performance.now() - started).to.be.at.least(200);
  });

  it('fails past maxEntries, at the start or later, and points to ignore', async () => {
    const error = await rejection(batchOf(['a', 'b', 'c'], { maxEntries: 3 }, () => {}));
    expect([error.code, error.message.includes('`ignore`')]).to.eql(['ERR_WATCH_LIMIT', true]);
    const later = await rejection(batchOf(['a', 'b'], { maxEntries: 3 }, (at) => write(at('c'))));
    expect(later.code).to.equal('ERR_WATCH_LIMIT');
  });

  needs('inotify').it('has no watch or descriptor left after any ending', async () => {
    const at = tempFolder(['a/b/c']);
    // The first watch of a process opens the one descriptor that Node keeps for all of them.
    fs.watch(at()).close();
    const before = openDescriptors();
    const endings = [
      [{}, () => write(at('new'))],
      [{}, (wait) => wait.cancel()],
      [{ timeout: 1 }, () => {}],
      [{ maxEntries: 2 }, () => {}],
    ];
    for (const [options, end] of endings) {
      const wait = waitForChange([at(), at('x/y')], { ...mode, ...options });
      expect(kernelWatches() > 0).to.equal(!mode.poll && !options.maxEntries);
      end(wait);
      await Promise.allSettled([wait]);
      expect([kernelWatches(), openDescriptors()]).to.eql([0, before]);
    }
  });
});

describe('waitForChange', () => {
  it('does not close a batch in the middle of a slow poll', async () => {
    const at = tempFolder(['a', 'b', 'c', 'd', 'e']);
    const changed = waitForChange(at(), { poll: 1, debounce: 5, maxWait: 9000 });
    for (const name of ['a', 'e']) write(at(name), 'new text');
    let slowCalls = 12;
    stub(fs, 'lstatSync', (lstat) => (path, ...rest) => {
      if (path.startsWith(`${at()}/`) && slowCalls-- > 0) block(10);
      return lstat(path, ...rest);
    });
    expect(show(await changed, at())).to.eql(['modified a', 'modified e']);
  });

  it('names its paths in a timeout', async () => {
    const { message } = await rejection(waitForChange(['a', 'b', 'c', 'd'], { timeout: 1 }));
    expect(message).to.equal(
      'Timed out after 1 ms waiting for a change in "a", "b", "c" and 1 more',
    );
  });

  itRejects([
    [TYPE, 'path', () => waitForChange()],
    [VALUE, 'path', () => waitForChange('')],
    [VALUE, 'path', () => waitForChange(new URL('data:,a'))],
    [VALUE, 'paths', () => waitForChange([])],
    [VALUE, 'paths[1]', () => waitForChange(['a', 'b\0'])],
    [TYPE, 'options.include', () => waitForChange('a', { include: 5 })],
    [VALUE, 'options.include', () => waitForChange('a', { include: [] })],
    [VALUE, 'options.ignore', () => waitForChange('a', { ignore: '/a/dist' })],
    [TYPE, 'options.types', () => waitForChange('a', { types: 'created' })],
    [VALUE, 'options.types', () => waitForChange('a', { types: [] })],
    [VALUE, 'options.types[0]', () => waitForChange('a', { types: ['add'] })],
    [TYPE, 'options.poll', () => waitForChange('a', { poll: true })],
    [RANGE, 'options.poll', () => waitForChange('a', { poll: 0 })],
    [RANGE, 'options.debounce', () => waitForChange('a', { debounce: -1 })],
  ]);
});
