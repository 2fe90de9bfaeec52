import { join } from 'node:path';
import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, workIn, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { firstBatch, follow, writing } from '../support/watching.js';

describe('a RegExp with slashes', () => {
  const files = ['src/keep', 'node_modules/keep'];
  const edit = writing('src/a.js', 'node_modules/b.js');
  const patterns = [
    { ignore: /\/node_modules\// },
    { ignore: /[\\/]node_modules[\\/]/ },
    { include: /\/src\/[^/]+\.js$/ },
  ];
  for (const options of patterns) {
    it(`matches on every system: ${Object.entries(options).flat().join(' ')}`, async () => {
      expect(await firstBatch(files, options, edit)).to.eql(['created src/a.js']);
    });
  }

  needs('drive letters').it('gets the native path if it also has a backslash', async () => {
    const options = { include: /\\src\\[^/]+\.js$/ };
    expect(await firstBatch(files, options, edit)).to.eql(['created src/a.js']);
  });
});

needs('drive letters').describe(
  'a drive letter in another case than the working folder has',
  () => {
    const lower = (path) => path[0].toLowerCase() + path.slice(1);
    const upper = (path) => path[0].toUpperCase() + path.slice(1);

    /** A project that is the working folder, with an upper-case drive letter. */
    function project(name = 'project') {
      const folder = upper(tempFolder([`${name}/src/gen/keep`])(name));
      workIn(folder);
      return (...names) => join(folder, ...names);
    }

    const cases = {
      'a ! path': (at) => [[lower(at('src')), '!src/gen']],
      'a ! glob': (at) => [[lower(at('src')), '!src/**/b']],
      'an absolute glob in ignore': (at) => [lower(at('src')), { ignore: at('**', 'gen') }],
      'absolute globs in braces': (at) => [
        at('src'),
        { ignore: `{${lower(at('*', 'gen'))},none}` },
      ],
    };
    for (const [what, argumentsFor] of Object.entries(cases)) {
      it(`does not matter to ${what}`, async () => {
        const at = project();
        const expectBatch = follow(at(), ...argumentsFor(at));
        writing('src/a', 'src/gen/b')(at);
        await expectBatch('created src/a');
      });
    }

    it('does not matter to paths that overlap', async () => {
      const at = project();
      const expectBatch = follow(at(), [lower(at('src', 'gen')), at('src')], { poll: 10 });
      write(at('src/gen/b'));
      await expectBatch('created src/gen/b');
    });

    it('does not matter to a RegExp for dot files, in a project below a dot folder', async () => {
      const at = project('.worktrees/one');
      const expectBatch = follow(at(), lower(at('src')), { ignore: /(^|[\\/])\./ });
      writing('src/a', 'src/.b')(at);
      await expectBatch('created src/a');
    });

    it("does not matter to the working folder's .gitignore", async () => {
      const at = project();
      write(at('.gitignore'), 'gen\n');
      const expectBatch = follow(at(), lower(at('src')), { gitignore: true });
      writing('src/a', 'src/gen/b')(at);
      await expectBatch('created src/a');
    });

    it('is kept in the paths that are reported', async () => {
      const at = project();
      const changed = waitForChange(lower(at('src')));
      write(at('src/a'));
      expect((await changed).map(({ path }) => path)).to.eql([lower(at('src', 'a'))]);
    });
  },
);
