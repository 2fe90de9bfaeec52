import { once } from 'node:events';
import fs from 'node:fs';
import { waitForChange, waitForFile } from 'awaitkit';
import { expect } from 'chai';
import { ROOT, tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { resultOfScript, start } from '../../support/processes.js';
import { block, rejection, sleep, turn } from '../../support/promises.js';
import { stub } from '../../support/stub.js';
import {
  follow,
  interceptWatches,
  kernelWatches,
  recordCalls,
  show,
} from '../../support/watching.js';

describe('the watches of a process', () => {
  needs('quick file calls').it(
    'are one for each folder, and tell each wait only of its own name',
    async () => {
      const [at, watched] = [tempFolder(), recordCalls('watch')];
      const waits = Array.from({ length: 3000 }, (_, index) => waitForFile(at(String(index))));
      expect(watched).to.eql([at()]);
      const statted = recordCalls('statSync');
      write(at('7'));
      await waits[7];
      const stats = statted.length;
      for (const index of waits.keys()) write(at(String(index)));
      await Promise.all(waits);
      // A slice of the look of each second may fall in between. On macOS so may a rescan by every
      // wait, which follows the opening of the watch.
      if (process.platform !== 'darwin') expect(stats).to.be.below(1000);
      expect([watched.length, kernelWatches()]).to.eql([1, 0]);
    },
  );

  needs('symlinks', 'renaming a folder above a watch').it(
    'are, above a path, on the nearest folder and on those with a link on the way',
    async () => {
      const at = tempFolder(['a/b/keep', 'c/d/e/keep']);
      fs.symlinkSync('../../c/d', at('a/b/link'));
      const watched = recordCalls('watch');
      const wait = waitForFile(at('a/b/link/e/absent/file'));
      expect(watched).to.eql([at('a/b'), at('c/d/e')]);
      fs.renameSync(at('a'), at('moved'));
      write(at('a/b/link/e/absent/file'));
      await wait;
    },
  );

  it('cost a second wait on a tree no new watch and no read of a file', async () => {
    const at = tempFolder(['a/file', 'b/file']);
    const expectBatch = follow(at(), at());
    await sleep(50);
    const [watched, read] = [recordCalls('watch'), recordCalls('readFileSync')];
    waitForChange(at()).cancel();
    expect([watched, read]).to.eql([[], []]);
    write(at('a/file'), 'new text');
    await expectBatch('modified a/file');
  });

  it('take an event with an equal stat for a change only within a tick of the last write', async () => {
    const at = tempFolder(['old']);
    await sleep(50);
    const watches = interceptWatches();
    const changed = waitForChange(at());
    write(at('new'));
    for (const name of ['old', 'new']) watches.at(-1).listener('change', name);
    expect(show(await changed, at())).to.eql(['created new']);
  });

  for (const [machine, pause] of Object.entries({ idle: 0, busy: 60 })) {
    needs('quick file calls').it(
      `find a change with no event among 1,000 named files, on a machine that is ${machine}`,
      async () => {
        const names = Array.from({ length: 1000 }, (_, index) => String(index));
        const at = tempFolder(names);
        interceptWatches();
        const changed = waitForChange(
          names.map((name) => at(name)),
          { timeout: 5000 },
        );
        // Now and then the system gives the core to someone else.
        let calls = 0;
        stub(
          fs,
          'lstatSync',
          (lstat) =>
            (...args) =>
              block(++calls % 300 ? 0 : pause) ?? lstat(...args),
        );
        write(at('999'), 'new text');
        expect(show(await changed, at())).to.eql(['modified 999']);
      },
    );
  }

  it('do not hold the loop while logs are written beside a path, and miss nothing', async () => {
    const at = tempFolder();
    const log = `
      const files = ['a', 'b'].map((name) => fs.openSync(name, 'a'));
      console.log();
      for (const end = Date.now() + 60_000; Date.now() < end;) for (const file of files) fs.writeSync(file, '.');`;
    const writer = start(process.execPath, ['-e', log], { cwd: at() });
    await once(writer.stdout, 'data');
    // A listener that is slower than the writer, as on a busy machine.
    stub(
      fs,
      'watch',
      (watch) => (path, options, listener) =>
        watch(path, options, (...event) => block(0.02) ?? listener(...event)),
    );
    const arrival = waitForFile(at('job/done'));
    const waits = Array.from({ length: 50 }, (_, index) =>
      waitForFile(at(`job/out/${index}`), { timeout: 500 }),
    );
    await Promise.all(waits.map(rejection));
    write(at('job/done'));
    await arrival;
    await turn();
    expect(writer.exitCode).to.equal(null);
  });

  it('work under the permission model, with only the project allowed', async () => {
    const at = tempFolder(['src/a']);
    const model = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const allowed = [
      `--allow-fs-read=${ROOT}`,
      `--allow-fs-read=${at()}`,
      `--allow-fs-write=${at()}`,
    ];
    const code = `
      import fs from 'node:fs';
      const folder = ${JSON.stringify(at())};
      const waits = [kit.waitForChange(folder, { gitignore: true }), kit.waitForFile(folder + '/src/b')];
      fs.writeFileSync(folder + '/src/b', '');
      const [[{ type }], { size }] = await Promise.all(waits);
      console.log(JSON.stringify([type, size]));`;
    expect(await resultOfScript(code, [model, ...allowed])).to.eql(['created', 0]);
  });
});
