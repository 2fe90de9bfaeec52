import {
  type ChildProcessWithoutNullStreams,
  execFileSync,
  spawn,
  spawnSync,
} from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Contender, Group } from '../group.js';
import { check, longestStall, mapValues, milliseconds, nanosecondsEach } from '../measure.js';

/** Runs `true`, and resolves with its exit code. */
type RunTrue = () => PromiseLike<unknown>;

// Each loads only its own library, since a fork costs more in a larger process.
const runners: Record<string, () => Promise<RunTrue>> = {
  async awaitkit() {
    const { run } = await import('awaitkit');
    return async () => (await run('true')).exitCode;
  },
  'bare spawn': async () => () => new Promise((resolve) => spawn('true').on('close', resolve)),
  async execa() {
    const { execa } = await import('execa-10');
    return async () => (await execa('true')).exitCode;
  },
  async 'nano-spawn'() {
    const { default: nanoSpawn } = await import('nano-spawn');
    // It rejects on any other code.
    return () => nanoSpawn('true').then(() => 0);
  },
  async tinyexec() {
    const { x } = await import('tinyexec');
    return async () => (await x('true')).exitCode;
  },
};

function runs(load: () => Promise<RunTrue>): Contender {
  return async () => {
    const runTrue = await load();
    const work = async (count: number): Promise<void> => {
      for (let index = 0; index < count; index++) check(await runTrue(), 0);
    };
    return (await nanosecondsEach(300, work)) / 1e6;
  };
}

/** The longest stall of the event loop while some runs are cancelled at once. */
function cancelStall(count: number, detached: boolean): Contender {
  return async () => {
    const { run } = await import('awaitkit');
    const runs = Array.from({ length: count }, () => run('sleep', ['60'], { detached }));
    await sleep(1500);
    const longest = await longestStall(() =>
      Promise.all(runs.map((each) => each[Symbol.asyncDispose]())),
    );
    for (const { child } of runs) check(child?.signalCode, 'SIGTERM');
    return longest;
  };
}

type Lines = (child: ChildProcessWithoutNullStreams) => AsyncIterable<string>;

const lineReaders: Record<string, () => Promise<Lines>> = {
  awaitkit: async () => (await import('awaitkit')).iterateLines,
  readline: async () => (child) => createInterface({ input: child.stdout, crlfDelay: Infinity }),
};

/** Reads `count` lines of `length` characters from a child, which has them in a file. */
function lines(count: number, length: number): (load: () => Promise<Lines>) => Contender {
  return (load) => async (scratch) => {
    const [linesOf, file] = [await load(), join(scratch, `lines-${count}-${length}`)];
    if (!fs.existsSync(file)) fs.writeFileSync(file, `${'.'.repeat(length)}\n`.repeat(count));
    const read = async (): Promise<void> => {
      let total = 0;
      for await (const line of linesOf(spawn('cat', [file]))) total += line.length;
      check(total, count * length);
    };
    await read();
    return milliseconds(read);
  };
}

/** Finds the line after 500,000 others in a child's output. */
const lastLine: Contender = async (scratch) => {
  const { waitForOutput } = await import('awaitkit');
  const file = join(scratch, 'last-line');
  if (!fs.existsSync(file)) {
    fs.writeFileSync(file, `${`${'.'.repeat(79)}\n`.repeat(500_000)}ready\n`);
  }
  const find = async (): Promise<void> =>
    check((await waitForOutput(spawn('cat', [file]), 'ready'))[0], 'ready');
  await find();
  return milliseconds(find);
};

const ours = lineReaders['awaitkit'] as () => Promise<Lines>;

/** The arguments of a Node process that shows a file's lines, from a child, with a prefix. */
const prefixers: Record<string, (file: string) => string[]> = {
  awaitkit: (file) => [
    '-e',
    "require('awaitkit').run('cat', [process.argv[1]], { prefix: '[0] ', buffer: false })",
    file,
  ],
  concurrently: (file) => ['node_modules/concurrently/dist/bin/index.js', `cat '${file}'`],
};

const COLOURED = [31, 32, 33, 34, 35, 36].map((code) => `\x1b[${code}mword\x1b[39m `).join('');

function prefixing(
  argumentsFor: (file: string) => string[],
  line: string,
  count: number,
): Contender {
  return (scratch) => {
    const file = join(scratch, 'prefixed');
    fs.writeFileSync(file, `${line}\n`.repeat(count));
    // Checked through a file, since concurrently exits before a pipe has taken all.
    const shown = fs.openSync(`${file}.out`, 'w');
    execFileSync(process.execPath, argumentsFor(file), { stdio: ['ignore', shown, 'inherit'] });
    const lines = fs.readFileSync(`${file}.out`, 'utf8').split('\n');
    check(lines.filter((each) => each === `[0] ${line}`).length, count);
    // 'ignore' is /dev/null.
    return milliseconds(async () =>
      execFileSync(process.execPath, argumentsFor(file), { stdio: 'ignore' }),
    );
  };
}

/** The longest stall of the event loop while lines are prefixed, in a script whose stdout is /dev/null. */
function prefixStall(line: string): Contender {
  return async (scratch) => {
    const file = join(scratch, 'prefixed');
    fs.writeFileSync(file, `${line}\n`.repeat(200_000));
    const code = `
      const { run } = require('awaitkit');
      import(process.argv[2])
        .then(({ longestStall }) => longestStall(() => run('cat', [process.argv[1]], { prefix: '[0] ', buffer: false })))
        .then(console.error);`;
    const args = ['-e', code, file, new URL('../measure.js', import.meta.url).href];
    return Number(
      spawnSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] }).stderr,
    );
  };
}

const PLAIN = '.'.repeat(COLOURED.length);

export const groups: Group[] = [
  {
    name: 'lines',
    work: '`waitForOutput` past 500,000 lines',
    unit: 'ms',
    contenders: { awaitkit: lastLine },
  },
  {
    name: 'lines',
    work: '500,000 lines of a child',
    unit: 'ms',
    contenders: mapValues(lineReaders, lines(500_000, 40)),
  },
  {
    name: 'prefix',
    work: '500,000 prefixed lines to /dev/null, start-up included',
    unit: 'ms',
    contenders: mapValues(prefixers, (each) => prefixing(each, '.'.repeat(40), 500_000)),
    rounds: 5,
  },
  {
    name: 'prefix',
    work: '200,000 such lines with six colours each',
    unit: 'ms',
    contenders: {
      ...mapValues(prefixers, (each) => prefixing(each, COLOURED, 200_000)),
      'plain lines': prefixing(prefixers['awaitkit'] as (file: string) => string[], PLAIN, 200_000),
    },
    rounds: 5,
  },
  {
    name: 'prefix',
    work: 'Longest stall meanwhile',
    unit: 'ms',
    contenders: { awaitkit: prefixStall(COLOURED), 'plain lines': prefixStall(PLAIN) },
    rounds: 5,
  },
  {
    name: 'scale',
    work: '500,000 lines',
    unit: 'ms',
    contenders: { awaitkit: lines(500_000, 40)(ours), '5,000,000': lines(5_000_000, 40)(ours) },
    rounds: 3,
  },
  {
    name: 'scale',
    work: 'Ten lines of 1.5 MB',
    unit: 'ms',
    contenders: { awaitkit: lines(10, 1_500_000)(ours), 'of 15 MB': lines(10, 15_000_000)(ours) },
    rounds: 3,
  },
  ...[false, true].map((detached) => ({
    name: 'cancel',
    work: `Longest stall as 30 ${detached ? 'detached ' : ''}runs are cancelled`,
    unit: 'ms',
    contenders: { awaitkit: cancelStall(30, detached), '300 runs': cancelStall(300, detached) },
    rounds: 3,
  })),
  {
    name: 'run',
    work: "`run('true')`",
    unit: 'ms',
    contenders: mapValues(runners, runs),
  },
  {
    name: 'run',
    work: 'The same, with `cleanup: false`',
    unit: 'ms',
    contenders: {
      awaitkit: runs(async () => {
        const { run } = await import('awaitkit');
        return async () => (await run('true', { cleanup: false })).exitCode;
      }),
      'bare spawn': runs(runners['bare spawn'] as () => Promise<RunTrue>),
    },
  },
];
