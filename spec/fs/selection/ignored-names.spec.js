import { waitForChange } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, workIn, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { show, writing } from '../../support/watching.js';

function project() {
  const at = tempFolder(['.git/HEAD', 'src/a.ts', 'dist/a.js', 'packages/a/dist/a.js']);
  write(at('.gitignore'), '.env\n.env.local\n*.log\ndist/\n/*.ts\n');
  workIn(at());
  return at;
}

describe('with gitignore,', () => {
  for (const [path, names] of [
    ['{.env,.env.local}', ['.env', '.env.local']],
    ['{.env,b.json}', ['.env', 'b.json']],
    ['{src,packages}/.env', ['packages/.env', 'src/.env']],
    ['dist/{a,b}/c.js', ['dist/a/c.js', 'dist/b/c.js']],
    ['dist/{a,b}.js', ['dist/a.js', 'dist/b.js']],
  ]) {
    it(`the plain names of ${path} count as named paths`, async () => {
      const at = project();
      const changed = waitForChange(path, { gitignore: true, timeout: 5000 });
      writing('other.log', ...names)(at);
      expect(show(await changed, at()).map((line) => line.split(' ')[1])).to.eql(names);
    });
  }

  for (const options of [{ ignore: '.env' }, { include: '*.json' }]) {
    it(`such a name is still left out by ${JSON.stringify(options)}`, async () => {
      const at = project();
      const changed = waitForChange('{.env,b.json}', { gitignore: true, ...options });
      writing('.env', 'b.json')(at);
      expect(show(await changed, at())).to.eql(['created b.json']);
    });
  }

  for (const [path, include, warnings] of [
    ['.env*', undefined, 1],
    ['**/*.log', undefined, 1],
    ['packages/*/dist/**', undefined, 1],
    ['dist/**', undefined, 1],
    ['.', '.env', 1],
    ['.', ['src', '**/.env'], 1],
    ['**/*.ts', undefined, 0],
    ['{src,lib}/**', undefined, 0],
    ['.', ['**/*', '!.env'], 0],
  ]) {
    it(`${path} with include: ${include} gives ${warnings} warnings`, async () => {
      project();
      waitForChange(path, { gitignore: true, include }).cancel();
      expect(
        (await takeWarnings()).filter(({ message }) => message.includes('git ignores')),
      ).to.have.length(warnings);
    });
  }
});
