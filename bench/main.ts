// Runs each contender in a fresh process, in turns, and prints a table of ratios.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { type Group, loadGroups, MODULES } from './group.js';

const CONTENDER = 'build/bench/contender.js';
/** The folder of another build of awaitkit, to measure in the place of the peers. */
const AGAINST = process.env['AGAINST'];

const show = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');

function measure(group: Group, address: string[], scratch: string): Map<string, number> {
  const names = Object.keys(group.contenders);
  const entries = names.map((name) => ({ title: name, name, cwd: '.', samples: [] as number[] }));
  if (AGAINST !== undefined) {
    entries.length = 1;
    entries.push({ title: 'the other build', name: String(names[0]), cwd: AGAINST, samples: [] });
  }
  group.prepare?.(scratch);
  for (let round = 0; round < (group.rounds ?? 7); round++) {
    for (const { name, cwd, samples } of entries) {
      const args = ['--expose-gc', '--no-warnings', CONTENDER, ...address, name, scratch];
      samples.push(Number(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' })));
    }
  }
  // Whatever else the machine does only ever adds time, so the best round is the steadiest figure.
  return new Map(entries.map(({ title, samples }) => [title, Math.min(...samples)]));
}

function print({ work, unit }: Group, costs: Map<string, number>): void {
  const [[, ours], ...peers] = [...costs] as [[string, number], ...[string, number][]];
  const start = `| ${work} | ${show(ours)} ${unit} |`;
  if (peers.length === 0) console.log(`${start} | | |`);
  for (const [peer, theirs] of peers) {
    console.log(`${start} ${peer} | ${show(theirs)} ${unit} | ${show(theirs / ours)} |`);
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
