import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onEnd } from './leak-guard.js';

/** The checkout. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Writes a file, and the folders above it. */
export function write(path, text = 'text') {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, text);
}

/** Makes a folder with these files for the length of the spec. Returns a function to join paths to it. */
export function tempFolder(files = []) {
  const folder = fs.mkdtempSync(join(fs.realpathSync.native(tmpdir()), 'awaitkit-'));
  onEnd(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const file of files) write(join(folder, file));
  return (...names) => join(folder, ...names);
}

/** Changes the working folder for the rest of the spec. */
export function workIn(folder) {
  const before = process.cwd();
  process.chdir(folder);
  onEnd(() => process.chdir(before));
}
