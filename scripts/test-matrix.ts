// Runs the specs on the newest release of each major version of Node that is supported, which it installs
// from npm. With `--newest`, only on the newest of all. Other arguments go to mocha.
import { delimiter, dirname } from 'node:path';
import { run } from 'awaitkit';
import { newestRelease, nodeOf } from './node-of.js';

const given = process.argv.slice(2);
const newest = parseInt(await newestRelease());
const majors = new Set(given.includes('--newest') ? [newest] : [20, 22, 24, 26, newest]);
const args = [
  'node_modules/mocha/bin/mocha.js',
  'spec/**/*.spec.js',
  ...given.filter((arg) => arg !== '--newest'),
];

for (const major of majors) {
  const node = await nodeOf(major);
  const env = { PATH: dirname(node) + delimiter + process.env['PATH'] };
  const options = { env, extendEnv: true, stdio: 'inherit' } as const;
  await run(node, ['--print', '`Node ${process.version}`'], options);
  const { exitCode } = await run(node, args, { ...options, reject: false });
  if (exitCode !== 0) process.exitCode = 1;
}
