// Runs each contender in a fresh process, in turns, and prints a table of ratios.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { type Group, loadGroups, MODULES } from './group.js';
import { median } from './measure.js';

const CONTENDER = 'build/bench/contender.js';
/** The folder of another build of awaitkit, to measure beside the peers. */
const AGAINST = process.env['AGAINST'];
const OTHER_BUILD = 'the other build';

const show = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');

function measure(group: Group, address: string[], scratch: string): Map<string, number[]> {
  const names = Object.keys(group.contenders);
  const entries = names.map((name) => ({ title: name, name, cwd: '.', samples: [] as number[] }));
  if (AGAINST !== undefined) {
    entries.push({ title: OTHER_BUILD, name: String(names[0]), cwd: AGAINST, samples: [] });
  }
  group.prepare?.(scratch);
  for (let round = 0; round < (group.rounds ?? 7); round++) {
    for (const { name, cwd, samples } of entries) {
      const args = ['--expose-gc', '--no-warnings', CONTENDER, ...address, name, scratch];
      samples.push(Number(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' })));
    }
  }
  return new Map(entries.map(({ title, samples }) => [title, samples]));
}

function print({ work, unit }: Group, samples: Map<string, number[]>): void {
  const [[, ours], ...peers] = [...samples] as [[string, number[]], ...[string, number[]][]];
  // Whatever else the machine does only ever adds time, so the best round is the steadiest figure.
  const best = Math.min(...ours);
  const start = `| ${work} | ${show(best)} ${unit} |`;
  if (peers.length === 0) console.log(`${start} | | |`);
  for (const [peer, theirs] of peers) {
    const theirBest = Math.min(...theirs);
    const medians =
      peer === OTHER_BUILD ? `; of the medians, ${show(median(theirs) / median(ours))}` : '';
    console.log(
      `${start} ${peer} | ${show(theirBest)} ${unit} | ${show(theirBest / best)}${medians} |`,
    );
  }
}

const wanted = process.argv.slice(2);
const all = [];
for (const module of MODULES) {
  const groups = await loadGroups(module);
  all.push(...groups.map((group, index) => ({ group, address: [module, String(index)] })));
}
const names = new Set(all.map(({ group }) => group.name));
const unknown = wanted.find((name) => !names.has(name));
if (unknown !== undefined) {
  console.error(`There is no group "${unknown}". The groups are: ${[...names].join(', ')}`);
  process.exit(2);
}

console.log(
  `Node ${process.version}, ${os.type()}, ${os.cpus().length} × ${os.cpus()[0]?.model}\n`,
);
console.log('| Work | awaitkit | Against | Theirs | Ratio |\n|---|---|---|---|---|');
const scratch = fs.mkdtempSync(join(fs.realpathSync(os.tmpdir()), 'awaitkit-bench-'));
try {
  for (const { group, address } of all) {
    if (wanted.length === 0 || wanted.includes(group.name)) {
      print(group, measure(group, address, scratch));
    }
  }
} finally {
  fs.rmSync(scratch, { recursive: true });
}
