// Runs all but the heavy specs, with coverage. Only Linux can run them all, so only there is the
// coverage checked.
import { run } from 'awaitkit';

// Specs spend most of their time waiting, so there are more jobs than a small machine has cores.
const flags = ['--fgrep', '[heavy]', '--invert', '--parallel', '--jobs', '3'];
const mocha = [process.execPath, 'node_modules/mocha/bin/mocha.js', ...flags, 'spec/**/*.spec.js'];
const coverage = ['node_modules/c8/bin/c8.js', `--check-coverage=${process.platform === 'linux'}`];
const args = [...coverage, ...mocha, ...process.argv.slice(2)];
const { exitCode } = await run(process.execPath, args, { stdio: 'inherit', reject: false });
process.exitCode = exitCode ?? 1;
