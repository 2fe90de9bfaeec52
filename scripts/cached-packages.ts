import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run } from 'awaitkit';

/** Where the scripts keep what they download. `npm ci` leaves it alone. */
export const CACHE = resolve('.cache');

/** Installs packages from npm in a folder of the cache, once, and returns its `node_modules`. */
export async function cachedPackages(name: string, args: string[]): Promise<string> {
  const cwd = join(CACHE, name);
  if (!existsSync(join(cwd, 'package-lock.json'))) {
    mkdirSync(cwd, { recursive: true });
    writeFileSync(join(cwd, 'package.json'), '{}');
    await run('npm', ['install', '--no-audit', '--no-fund', ...args], { cwd });
  }
  return join(cwd, 'node_modules');
}
