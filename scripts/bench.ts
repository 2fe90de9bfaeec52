// Runs the benchmark on the newest Node, which it installs from npm. Arguments are the names of groups.
// With `--against COMMIT`, the build of that commit is one more peer.
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { run } from 'awaitkit';
import { CACHE } from './cached-packages.js';
import { nodeOf } from './node-of.js';

/** Builds a commit, and puts today's benchmark in it, where that imports the commit's build. */
async function checkOut(commit: string): Promise<string> {
  const cwd = join(CACHE, 'against');
  fs.rmSync(cwd, { recursive: true, force: true });
  fs.mkdirSync(cwd, { recursive: true });
  await run('tar', ['-x'], { cwd, input: run('git', ['archive', '--end-of-options', commit]) });
  fs.symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  await run('npm', ['run', 'build'], { cwd });
  fs.cpSync('build/bench', join(cwd, 'build/bench'), { recursive: true });
  return cwd;
}

const { values, positionals } = parseArgs({
  options: { against: { type: 'string' } },
  allowPositionals: true,
});
const env = values.against === undefined ? {} : { AGAINST: await checkOut(values.against) };
const args = ['build/bench/main.js', ...positionals];
const options = { env, extendEnv: true, stdio: 'inherit', reject: false } as const;
const { exitCode } = await run(await nodeOf(), args, options);
process.exitCode = exitCode ?? 1;
