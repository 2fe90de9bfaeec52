// Bundles each export by itself, and finds the adapters in that bundle by a text that only they have.
import * as kit from 'awaitkit';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { lastingProject } from './project.js';

/** Each adapter's text, and the exports that use it. */
const ADAPTERS = {
  'listening for events': ['a symbol or a number', 'waitForEvent', 'iterateEvents'],
  callbacks: ['resultNames', 'fromCallback', 'promisify', 'promisifyAll'],
  'the pool': ['An item is taken only', 'mapAll'],
  threads: ['waitAsync', 'WaitHandle'],
  spawning: ['Could not start', 'run'],
  killing: ['taskkill.exe', 'run', 'terminate'],
  'the guardian': ['TREE_', 'run', 'runMain'],
  'the stop': ['Press Ctrl-C again', 'runMain'],
  'searching output': ['no output so far', 'waitForOutput'],
  'iterating over lines': ['options.splitOnCarriageReturn', 'iterateLines'],
  files: ['ERR_WATCH_LIMIT', 'waitForChange', 'watchChanges', 'waitForFile', 'waitForRemoval'],
  ports: ['ECONNREFUSED', 'waitForPort', 'waitForUrl'],
  requests: ['node:tls', 'waitForUrl'],
};

describe('a bundle has only the adapters that it uses, if it imports only', () => {
  let project;
  before(async () => (project = await lastingProject()));

  for (const name of Object.keys(kit)) {
    it(name, () => {
      const contents = `import { ${name} } from 'awaitkit'; console.log(${name});`;
      const [{ text }] = buildSync({
        stdin: { contents, resolveDir: project },
        bundle: true,
        minify: true,
        platform: 'node',
        format: 'esm',
        write: false,
      }).outputFiles;
      const adapters = Object.entries(ADAPTERS);
      const found = adapters.filter(([, [mark]]) => text.includes(mark));
      const used = adapters.filter(([, [, ...users]]) => users.includes(name));
      expect(found.map(([adapter]) => adapter)).to.eql(used.map(([adapter]) => adapter));
    });
  }
});
