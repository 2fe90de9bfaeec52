import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/folders.js';
import { outputOf } from '../support/processes.js';

/** The commit of each release that the checks use. */
export const RELEASES = {
  '0.2.0': '533e1f3',
  '0.3.0': '0d95e35',
  '0.4.0': '6ce18db',
  '0.5.0': '19dd83b',
  '0.6.0': '4e5e632',
};

const built = new Map();

/** Builds a release with its own build script, once, and returns its folder. */
export async function buildRelease(version) {
  if (built.has(version)) return built.get(version);
  const cwd = fs.mkdtempSync(join(tmpdir(), 'awaitkit-release-'));
  process.once('exit', () => fs.rmSync(cwd, { recursive: true }));
  await outputOf('git', ['archive', '--output', join(cwd, 'source.tar'), RELEASES[version]]);
  await outputOf('tar', ['-xf', 'source.tar'], { cwd });
  fs.symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await outputOf('npm', ['run', 'build'], { cwd });
  built.set(version, cwd);
  return cwd;
}
