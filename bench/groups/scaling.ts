// Work that must stay linear: ten times the size may take fifteen times as long at most.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { run, watchChanges } from 'awaitkit';
import type { Contender, Group } from '../group.js';
import { check } from '../measure.js';

/** It stops with a slow clean-up under way for each of its sources, and prints how long that took. */
const STOPPING_SCRIPT = `
  import { CompletionSource, delay, runMain } from 'awaitkit';
  const count = Number(process.argv[1]);
  let cleaned = 0;
  await runMain(() => {
    for (let index = 0; index < count; index++) {
      const source = new CompletionSource();
      source.defer(() => delay(1).then(() => cleaned++));
      source.resolve();
    }
    const started = performance.now();
    process.on('exit', () => console.log(cleaned, performance.now() - started));
    throw 'stop';
  }, { grace: 600_000 });`;

function stopping(count: number): Contender {
  return async () => {
    const args = ['--input-type=module', '-e', STOPPING_SCRIPT, count];
    const { stdout } = await run(process.execPath, args, { reject: false });
    const [cleaned, ms] = stdout.split(' ').map(Number);
    check(cleaned, count);
    return Number(ms);
  };
}

/** Processor time, which leaves out the wait for `stableFor` itself. */
function namedFiles(count: number): Contender {
  return async (scratch) => {
    const folder = fs.mkdtempSync(join(scratch, 'named-'));
    const paths = Array.from({ length: count }, (_, index) => join(folder, String(index)));
    for (const path of paths) fs.writeFileSync(path, '');
    const batches = watchChanges(paths, { stableFor: 50 });
    for (const path of paths) fs.appendFileSync(path, 'changed');
    const before = process.cpuUsage();
    const reported = new Set<string>();
    for await (const batch of batches) {
      for (const { path } of batch) reported.add(path);
      if (reported.size === count) break;
    }
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  };
}

/** How long a watch takes to start, if an option lists each file of the tree, as `git ls-files` would. */
function listedFiles(count: number, option?: 'include' | 'ignore'): Contender {
  return async (scratch) => {
    const folder = fs.mkdtempSync(join(scratch, 'listed-'));
    const names = Array.from({ length: count }, (_, index) => `src/${index % 40}/${index}.ts`);
    for (const name of names) {
      fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
      fs.writeFileSync(join(folder, name), '');
    }
    const started = performance.now();
    const batches = watchChanges(folder, option && { [option]: names });
    const ms = performance.now() - started;
    await batches.return();
    return ms;
  };
}

export const groups: Group[] = [
  {
    name: 'scaling',
    work: 'Stop a script with 1,000 slow clean-ups under way',
    unit: 'ms',
    contenders: { awaitkit: stopping(1000), 'ten times as many': stopping(10_000) },
  },
  {
    name: 'scaling',
    work: 'Report 1,000 named files with `stableFor`, in processor time',
    unit: 'ms',
    rounds: 3,
    contenders: { awaitkit: namedFiles(1000), 'ten times as many': namedFiles(10_000) },
  },
  ...(['include', 'ignore'] as const).map((option): Group => ({
    name: 'scaling',
    work: `Start a watch with 400 names in \`${option}\``,
    unit: 'ms',
    rounds: 3,
    contenders: {
      awaitkit: listedFiles(400, option),
      'ten times as many': listedFiles(4000, option),
    },
  })),
  {
    name: 'scaling',
    work: 'Start a watch of 4,000 files',
    unit: 'ms',
    rounds: 3,
    contenders: {
      awaitkit: listedFiles(4000),
      'with all of them in `include`': listedFiles(4000, 'include'),
    },
  },
];
