// Runs the hosts' program, and the specs that fit, on Bun or Deno. `npm run test:runtimes` starts it.
import fs from 'node:fs';
import { join } from 'node:path';
import * as kit from 'awaitkit';
import Mocha from 'mocha';
import program from '../package/fixtures/program.cjs';
import { ROOT } from '../support/folders.js';
import { mochaHooks } from '../support/leak-guard.js';
import { UNFIT } from './unfit.js';

const runtime = process.versions.bun ? 'bun' : 'deno';
await program(kit);
console.log(`${runtime} ${process.versions[runtime]}: the program ran`);

const mocha = new Mocha({ reporter: 'dot', timeout: 20_000, rootHooks: mochaHooks });
for (const name of fs.readdirSync(join(ROOT, 'spec'), { recursive: true }).sort()) {
  // Those of process/ending start their scripts with Node's own flags.
  if (/^(core|compose|events|callbacks|threads|process(?!\/ending)|fs)\/.*\.spec\.js$/.test(name)) {
    mocha.addFile(join(ROOT, 'spec', name));
  }
}
await mocha.loadFilesAsync();
mocha.suite.eachTest((test) => {
  const title = test.fullTitle();
  test.pending ||= UNFIT.some(
    ([runtimes, , titles]) => runtimes.includes(runtime) && titles.test(title),
  );
});
mocha.run((failures) => process.exit(failures === 0 ? 0 : 1));
