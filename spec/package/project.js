// These checks are no part of `npm test`: they need the registry, and packing rebuilds dist/.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeBlocks } from '../support/code-blocks.js';
import { ROOT, tempFolder, write } from '../support/folders.js';
import { outputOf } from '../support/processes.js';

/** A path in the checkout's own dependencies. */
export const tool = (name) => join(ROOT, 'node_modules', name);

let packed;

/** The path of the tarball, which is packed once. */
export async function tarball() {
  if (packed === undefined) {
    packed = fs.mkdtempSync(join(tmpdir(), 'awaitkit-packed-'));
    process.once('exit', () => fs.rmSync(packed, { recursive: true }));
    await outputOf('npm', ['pack', '--pack-destination', packed]);
  }
  return join(packed, fs.readdirSync(packed)[0]);
}

/** Installs packages in a new CommonJS project that has the fixtures. Gives what runs programs there. */
export async function newProject(...specifiers) {
  const at = tempFolder();
  const run = (file, ...args) => outputOf(file, args, { cwd: at(), timeout: 600_000 });
  fs.cpSync(join(ROOT, 'spec/package/fixtures'), at(), { recursive: true });
  await install(at(), ...specifiers);
  return { at, run };
}

/** Installs packages in a folder, which becomes a project of its own. */
export async function install(cwd, ...args) {
  write(join(cwd, 'package.json'), '{}');
  const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
  await outputOf('npm', ['install', ...flags, ...args], { cwd, timeout: 600_000 });
}

/** Installs the tarball and other packages in a project that outlasts a spec. Returns its folder. */
export async function lastingProject(...args) {
  const project = fs.mkdtempSync(join(fs.realpathSync(tmpdir()), 'awaitkit-project-'));
  process.once('exit', () => fs.rmSync(project, { recursive: true }));
  await install(project, await tarball(), ...args);
  return project;
}

/** Code that loads Sentry, with a transport that sends nothing. */
export const SENTRY = `(await import('@sentry/node')).init({
  dsn: 'http://key@localhost/1',
  transport: () => ({ send: async () => ({}), flush: async () => true }),
});`;

const readmeBlock = (mark) => codeBlocks('README.md').find(({ code }) => code.includes(mark)).code;

/** The README's whole script, which runs the suites in its arguments against vite on port 3000. */
export const readmeScript = () => readmeBlock('whileRunning');

/** The README's single waits: an ES module that prints the change to `notes/version.txt`. */
export const readmeCode = () => readmeBlock('promisifyAll');

/** What that prints. */
export const README_OUTPUT = /notes\/version\.txt',\s+type: 'created'/;

/** The imports of an ES module, and the rest as the body of an async function. */
export function splitModule(code) {
  const imports = /^import .*;\n/gm;
  return [code.match(imports).join(''), `async () => {\n${code.replace(imports, '')}\n}`];
}

/** Imports, as calls of `require`. */
export const toRequire = (imports) =>
  imports.replace(/^import (.*) from (.*);$/gm, 'const $1 = require($2);');
