import fs from 'node:fs';
import { run, waitForRemoval } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { expectPending, sleep } from '../../support/promises.js';
import { describeBothModes, follow, kernelWatches, retarget } from '../../support/watching.js';

describeBothModes('followSymlinks', (mode) => {
  const options = { ...mode, followSymlinks: true };

  needs('symlinks', 'npm').it("sees an edit in an npm workspace's linked package", async () => {
    const at = tempFolder(['packages/lib/index.js']);
    write(at('package.json'), '{ "workspaces": ["packages/*"] }');
    write(at('packages/lib/package.json'), '{ "name": "lib", "version": "1.0.0" }');
    await run('npm', ['install', '--offline', '--no-audit', '--no-update-notifier'], { cwd: at() });
    const expectBatch = follow(at(), at('node_modules'), options);
    write(at('packages/lib/index.js'), 'new text');
    await expectBatch('modified node_modules/lib/index.js');
  });

  needs('symlinks').it('sees a mounted configuration whose ..data link is swapped', async () => {
    const at = tempFolder(['..v1/app.yml', '..v1/rules/a']);
    fs.symlinkSync('..v1', at('..data'));
    for (const name of ['app.yml', 'rules']) fs.symlinkSync(`..data/${name}`, at(name));
    const expectBatch = follow(at(), at(), { ...options, ignore: '..*' });
    write(at('..v2/app.yml'), 'second');
    write(at('..v2/rules/b'));
    retarget(at('..data'), '..v2');
    fs.rmSync(at('..v1'), { recursive: true });
    await expectBatch('modified app.yml', 'deleted rules/a', 'created rules/b');
    write(at('..v2/app.yml'), 'second, edited');
    write(at('..v2/rules/b'), 'edited');
    await expectBatch('modified app.yml', 'modified rules/b');
  });

  needs('symlinks').it('takes a link that leads back, or nowhere, as an entry', async () => {
    const at = tempFolder(['tree/a/file', 'outside/file']);
    const expectBatch = follow(at('tree'), at('tree'), options);
    const links = {
      'tree/a/up': '..',
      'tree/far': '../..',
      'tree/self': 'self',
      'tree/later': '../absent',
    };
    for (const [link, target] of Object.entries(links)) fs.symlinkSync(target, at(link));
    fs.symlinkSync('../outside', at('tree/out'));
    fs.symlinkSync('../tree', at('outside/back'));
    const created = ['a/up', 'far', 'later', 'out', 'out/back', 'out/file', 'self'];
    await expectBatch(...created.map((name) => `created ${name}`));
    write(at('absent/file'));
    await expectBatch('created later', 'created later/file');
  });

  needs('symlinks').it('lets go of the target with the link', async () => {
    const at = tempFolder(['tree/keep', 'outside/sub/file']);
    const expectBatch = follow(at('tree'), at('tree'), options);
    const before = kernelWatches();
    fs.symlinkSync('../outside', at('tree/link'));
    await expectBatch('created link', 'created link/sub', 'created link/sub/file');
    fs.unlinkSync(at('tree/link'));
    await expectBatch('deleted link', 'deleted link/sub', 'deleted link/sub/file');
    expect(kernelWatches()).to.equal(before);
  });
});

describeBothModes('a link', (mode) => {
  needs('symlinks').it(
    'that dangles at the call holds waitForRemoval up, and one that comes to dangle does not',
    async () => {
      const at = tempFolder(['target']);
      fs.symlinkSync('host.1234', at('lock'));
      fs.symlinkSync('target', at('link'));
      const [lock, link] = ['lock', 'link'].map((name) => waitForRemoval(at(name), mode));
      fs.rmSync(at('target'));
      await link;
      await expectPending(lock);
      fs.unlinkSync(at('lock'));
      await lock;
    },
  );

  it('that a build makes to its sources, a hard one, is no change to them', async () => {
    const at = tempFolder(['src/kept', 'src/renewed', 'src/passing', 'src/edited', 'dist/keep']);
    const link = (name) => fs.linkSync(at('src', name), at('dist', name));
    link('renewed');
    await sleep(30);
    const expectBatch = follow(at('src'), at('src'), mode);
    fs.rmSync(at('dist/renewed'));
    ['kept', 'renewed', 'edited'].forEach(link);
    // With no events, a link that has come and gone cannot be told from a rewrite that kept the times.
    if (!mode.poll) fs.rmSync(link('passing') ?? at('dist/passing'));
    write(at('dist/edited'), 'through the other name');
    await expectBatch('modified edited');
  });
});
