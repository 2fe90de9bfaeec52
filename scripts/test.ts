// Runs the specs with coverage. Only Linux can run them all, so only there is the coverage checked.
import { run } from 'awaitkit';

const mocha = [process.execPath, 'node_modules/mocha/bin/mocha.js', ...process.argv.slice(2)];
const args = [
  'node_modules/c8/bin/c8.js',
  `--check-coverage=${process.platform === 'linux'}`,
  ...mocha,
];
const { exitCode } = await run(process.execPath, args, { stdio: 'inherit', reject: false });
process.exitCode = exitCode ?? 1;
