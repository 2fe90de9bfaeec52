// Sequences of file operations against `stableFor` and `types`. All builds watch the same folder. The pauses
// are far from `stableFor`, and from `debounce`, so that a busy machine does not change a result.
import fs from 'node:fs';
import { isDeepStrictEqual as isSame } from 'node:util';
import { tempFolder, write } from '../../support/folders.js';
import { sleep } from '../../support/promises.js';
import { show } from '../../support/watching.js';

const STABLE_FOR = 1500;
const STEP = 300;
const FILES = ['a', 'b', 'job/a', 'job/b'];
const TYPES = [
  undefined,
  ['created'],
  ['created', 'modified'],
  ['created', 'deleted'],
  ['modified'],
  ['deleted'],
];

const OPERATIONS = {
  write: (at, name, step) => write(at(name), '.'.repeat(step + 10)),
  remove: (at, name) => fs.rmSync(at(name), { force: true }),
  'remove its folder': (at, name) =>
    fs.rmSync(at(name.split('/')[0]), { force: true, recursive: true }),
  'save by rename'(at, name, step) {
    write(at(`${name}.tmp`), '.'.repeat(step + 20));
    fs.renameSync(at(`${name}.tmp`), at(name));
  },
};

function generate({ pick, chance }) {
  const names = [pick(FILES), pick(FILES)];
  const steps = Array.from({ length: 3 }, () => [pick(Object.keys(OPERATIONS)), pick(names)]);
  // A clean, and then a build.
  if (chance(0.3)) steps.splice(0, 2, ['remove its folder', 'job/a'], ['write', 'job/a']);
  const options = { stableFor: pick([0, STABLE_FOR, STABLE_FOR]), types: pick(TYPES) };
  return { files: FILES.filter(() => chance(0.7)), glob: pick(['', '/*', '/*/']), options, steps };
}

async function collect(batches, root) {
  const lines = [];
  for await (const batch of batches) lines.push(...show(batch, root));
  return lines.sort();
}

async function observe(kits, { files, glob, options, steps }) {
  const at = tempFolder(files);
  // Past the tick of the file system's clock in which those were written.
  await sleep(STEP);
  const watches = Object.values(kits).map((kit) => kit.watchChanges(at() + glob, options));
  const reports = watches.map((batches) => collect(batches, at()));
  for (const [index, [operation, name]] of steps.entries()) {
    OPERATIONS[operation](at, name, index);
    await sleep(STEP);
  }
  await sleep(2 * STABLE_FOR);
  for (const batches of watches) await batches.return();
  const results = {};
  for (const [index, name] of Object.keys(kits).entries()) results[name] = await reports[index];
  return results;
}

function judge({ earlier, last, current }, { glob, options }) {
  // A folder that is built again is new only if it is held as a whole, or if its files could not be `modified`.
  const mayBeRemade = glob === '/*/' || options.types?.includes('modified') === false;
  const isKept = (line) => line !== 'created job' || mayBeRemade || earlier.includes(line);
  return isSame(current, last.filter(isKept))
    ? undefined
    : 'not as in 0.5, less a folder that 0.4 left out';
}

export const fileOperations = {
  name: 'file operations',
  count: 120,
  atOnce: 40,
  generate,
  observe,
  judge,
  regressions: {
    'a folder that is built again': ({ options }) => options.types?.includes('modified'),
  },
};
