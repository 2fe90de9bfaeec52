// Builds dist/ so that `import` and `require` load one copy of the code:
//
//   cjs/      the code as one CommonJS file, and the declarations
//   index.js  an ES module that re-exports it
//   esm/      the code as a few ES modules, from which bundlers take what they need
//
// With --map, the CommonJS file gets the source map that coverage needs. The package has none.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { type BuildOptions, buildSync, transformSync } from 'esbuild';

const DECLARATIONS = 'build/declarations';
const COMMON: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
};

/** Copies a declaration file and those that it imports. No public type leads to the others. */
function copyDeclarations(file: string): void {
  const target = join('dist/cjs', file);
  if (fs.existsSync(target)) return;
  const text = fs.readFileSync(join(DECLARATIONS, file), 'utf8');
  fs.mkdirSync(dirname(target), { recursive: true });
  fs.writeFileSync(target, text);
  for (const [, path] of text.matchAll(/(?:from |import\()['"](\.[^'"]*)\.js['"]/g)) {
    copyDeclarations(join(dirname(file), `${path}.d.ts`));
  }
}

/** The guardian's code is a string in the library, so that it also reaches the bundles of users. */
function bundleGuardian(): string {
  const entryPoints = ['lib/process/guardian/main.ts'];
  const [output] = buildSync({ ...COMMON, entryPoints, minify: true, write: false }).outputFiles;
  return String(output?.text);
}

/** esbuild keeps the comments of class members unless it minifies. A second pass restores the layout. */
function removeComments(file: string): void {
  const text = fs.readFileSync(file, 'utf8');
  // Node reads the names of the exports from this dead code, which those passes would drop.
  const end = text.lastIndexOf('0 && (module.exports = {');
  if (end < 0) throw new Error(`${file} does not list its exports`);
  const { code } = transformSync(text.slice(0, end), { minifyWhitespace: true });
  fs.writeFileSync(file, transformSync(code).code + text.slice(end));
}

function buildCommonJs(library: BuildOptions): void {
  const sourcemap = process.argv.includes('--map');
  buildSync({
    ...library,
    entryPoints: ['lib/index.ts'],
    outfile: 'dist/cjs/index.js',
    format: 'cjs',
    sourcemap,
    sourcesContent: false,
    // esbuild's exports are fixed getters, which `jest.spyOn` and its like cannot replace.
    footer: {
      js: "module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });",
    },
  });
  if (!sourcemap) removeComments('dist/cjs/index.js');
  fs.writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
}

function writeImportWrapper(): void {
  const names = Object.keys(createRequire(import.meta.url)(resolve('dist/cjs/index.js')) as object);
  // Node searches a CommonJS file that is imported for its names, which takes longer than to load it.
  // It does not follow this file's `require`, and a bundler does.
  fs.writeFileSync(
    'dist/cjs/load.js',
    "const kit = require('./index.js');\nmodule.exports = { kit };\n",
  );
  const wrapper = `import loaded from './cjs/load.js';\nexport const { ${names.join(', ')} } = loaded.kit;\n`;
  fs.writeFileSync('dist/index.js', wrapper);
  fs.writeFileSync('dist/index.d.ts', "export * from './cjs/index.js';\n");
}

/**
 * A bundler leaves out whole chunks, and esbuild makes a chunk of the code that the same entry points
 * need. So each of these modules is an entry point, only to draw those lines. The index imports the chunks
 * itself, and the files of the other entry points are dropped. Names stay as they are, for stacks.
 */
function buildForBundlers(library: BuildOptions): void {
  const parts = [
    'compose/race',
    'events/wait-for-event',
    'events/iterate-events',
    'callbacks/promisify',
    'threads/wait-handle',
    'process/run',
    'process/run-main',
    'process/terminate',
    'process/wait-for-exit',
    'process/wait-for-output',
    'fs/watch-changes',
    'net/wait-for-url',
  ];
  const { outputFiles } = buildSync({
    ...library,
    entryPoints: ['index', ...parts].map((name) => `lib/${name}.ts`),
    outdir: 'dist/esm',
    format: 'esm',
    splitting: true,
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 120,
    write: false,
  });
  const outdir = resolve('dist/esm');
  fs.mkdirSync(outdir);
  for (const { path, contents } of outputFiles) {
    if (dirname(path) === outdir) fs.writeFileSync(path, contents);
  }
}

for (const folder of ['dist', DECLARATIONS]) fs.rmSync(folder, { recursive: true, force: true });
const tsc = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
if (tsc.status !== 0) process.exit(1);
copyDeclarations('index.d.ts');

const define = { BUNDLED_GUARDIAN: JSON.stringify(bundleGuardian()) };
const library: BuildOptions = { ...COMMON, define, packages: 'external' };
buildCommonJs(library);
writeImportWrapper();
buildForBundlers(library);
