// Runs the hosts' program and the specs that fit on Bun and on Deno, which it installs from npm.
import { join } from 'node:path';
import { run } from 'awaitkit';
import { cachedPackages } from './cached-packages.js';

const FLAGS: Record<string, string[]> = {
  bun: ['--expose-gc'],
  deno: ['run', '--allow-all', '--v8-flags=--expose-gc'],
};

const modules = await cachedPackages('runtimes', ['bun@1.5', 'deno@2.9']);
for (const [name, flags] of Object.entries(FLAGS)) {
  const args = [...flags, 'spec/runtimes/main.js', process.execPath];
  const options = { stdio: 'inherit', reject: false } as const;
  const { exitCode } = await run(join(modules, '.bin', name), args, options);
  if (exitCode !== 0) process.exitCode = 1;
}
