import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Contender, Group } from '../group.js';
import { check, mapValues, median, milliseconds } from '../measure.js';
import { makeTree } from '../trees.js';

/** Resolves once it is listening, with the function that closes it. */
type Watch = (folder: string, onPath: (path: string) => void) => Promise<() => Promise<unknown>>;
/** With `narrow`, it watches only the TypeScript files, which are a tenth. */
type Load = (narrow: boolean) => Promise<Watch>;

const awaitkit: Load = async (narrow) => {
  const { watchChanges } = await import('awaitkit');
  return async (folder, onPath) => {
    const batches = watchChanges(folder, { debounce: 0, include: narrow ? '**/*.ts' : undefined });
    void (async () => {
      for await (const batch of batches) for (const { path } of batch) onPath(path);
    })();
    return () => batches.return();
  };
};

const watchers: Record<string, Load> = {
  awaitkit,
  async chokidar() {
    const { watch } = await import('chokidar');
    return async (folder, onPath) => {
      const watcher = watch(folder, { ignoreInitial: true }).on('change', onPath);
      await once(watcher, 'ready');
      return () => watcher.close();
    };
  },
  // It has no way to include, so it always watches all.
  async '@parcel/watcher'() {
    const { subscribe } = await import('@parcel/watcher');
    return async (folder, onPath) => {
      const subscription = await subscribe(folder, (_, events) =>
        events.forEach(({ path }) => onPath(path)),
      );
      return () => subscription.unsubscribe();
    };
  },
};

/** `write` changes a file, and resolves with the milliseconds until the watcher reports it. */
type Measure = (armed: { armMs: number; write: () => Promise<number> }) => Promise<number> | number;

function watching(files: number, measure: Measure, narrow = false): (load: Load) => Contender {
  return (load) => async (scratch) => {
    const [watch, reports] = [await load(narrow), new EventEmitter()];
    const folder = join(scratch, `${files}`);
    const started = performance.now();
    const close = await watch(folder, (path) => reports.emit('path', path));
    const armMs = performance.now() - started;
    const write = async (): Promise<number> => {
      // Long enough for each watcher to forget the write before.
      await sleep(120);
      const file = join(folder, '9', '99', '9.ts');
      const reported = once(reports, 'path', { signal: AbortSignal.timeout(10_000) });
      fs.appendFileSync(file, '.');
      return milliseconds(async () => check((await reported)[0], file));
    };
    const cost = await measure({ armMs, write });
    await write();
    await close();
    return cost;
  };
}

/** The calls that any watcher in JavaScript has to make, and nothing else. */
const bareCalls: Contender = async (scratch) => {
  const [watches, stats] = [[] as fs.FSWatcher[], [] as number[]];
  const read = (folder: string): void => {
    watches.push(fs.watch(folder, () => {}));
    for (const name of fs.readdirSync(folder)) {
      const entry = fs.lstatSync(`${folder}/${name}`);
      if (entry.isDirectory()) read(`${folder}/${name}`);
      else stats.push(entry.mtimeMs);
    }
  };
  const ms = await milliseconds(async () => read(join(scratch, '10000')));
  check(stats.length, 10_000);
  for (const watch of watches) watch.close();
  return ms;
};

const armTime: Measure = ({ armMs }) => armMs;

const latency: Measure = async ({ write }) => {
  const delays = [];
  for (let count = 0; count < 15; count++) delays.push(await write());
  return median(delays);
};

const idleCpu: Measure = async () => {
  // The collector tidies up after the start for up to half a minute.
  await sleep(30_000);
  const before = process.cpuUsage();
  await sleep(20_000);
  const { user, system } = process.cpuUsage(before);
  return (100 * (user + system)) / 20e6;
};

/** Makes waits for files in one folder, then makes the files. Only the library's part is timed. */
function crowd(count: number): Contender {
  return async (scratch) => {
    const { waitForFile } = await import('awaitkit');
    const folder = fs.mkdtempSync(join(scratch, 'crowd-'));
    const files = Array.from({ length: count }, (_, index) => join(folder, `${index}`));
    let waits: Promise<unknown>[] = [];
    const arming = await milliseconds(async () => (waits = files.map((file) => waitForFile(file))));
    for (const file of files) fs.writeFileSync(file, '');
    return arming + (await milliseconds(() => Promise.all(waits)));
  };
}

/** The CPU of a pending wait, with or without a log that is written two folders above its path. */
function cpuBelow(isBusy: boolean): Contender {
  return async (scratch) => {
    const { waitForFile } = await import('awaitkit');
    const cwd = fs.mkdtempSync(join(scratch, 'above-'));
    fs.mkdirSync(join(cwd, 'job'));
    const wait = waitForFile(join(cwd, 'job', 'done'));
    const work = isBusy ? 'fs.appendFileSync("log", ".")' : '';
    const writer = spawn(process.execPath, ['-e', `while (process.uptime() < 4) { ${work} }`], {
      cwd,
    });
    await sleep(1000);
    const before = process.cpuUsage();
    await once(writer, 'exit');
    const { user, system } = process.cpuUsage(before);
    fs.writeFileSync(join(cwd, 'job', 'done'), '');
    check((await wait).size, 0);
    return (user + system) / 1000;
  };
}

const prepare = (scratch: string): void => makeTree(scratch, 10_000);

export const groups: Group[] = [
  {
    name: 'arm',
    work: 'Arm 10,000 files in 1,000 folders',
    unit: 'ms',
    contenders: { ...mapValues(watchers, watching(10_000, armTime)), 'the bare calls': bareCalls },
    prepare,
  },
  {
    name: 'arm',
    work: 'The same, with `include` matching a tenth',
    unit: 'ms',
    contenders: mapValues(
      { awaitkit, '@parcel/watcher': watchers['@parcel/watcher'] as Load },
      watching(10_000, armTime, true),
    ),
    prepare,
  },
  {
    name: 'above',
    work: 'CPU of a wait in 3 s, with no writes in a folder above',
    unit: 'ms',
    contenders: { awaitkit: cpuBelow(false), 'constant writes there': cpuBelow(true) },
    rounds: 3,
  },
  {
    name: 'scale',
    work: '1,000 `waitForFile` in one folder',
    unit: 'ms',
    contenders: { awaitkit: crowd(1000), '10,000': crowd(10_000) },
    rounds: 3,
  },
  {
    name: 'latency',
    work: 'From a write to its report, with `debounce: 0`',
    unit: 'ms',
    contenders: mapValues(watchers, watching(10_000, latency)),
    prepare,
    rounds: 3,
  },
  {
    name: 'idle',
    work: 'CPU of an idle watch on 10,000 files',
    unit: '% of a core',
    contenders: mapValues(watchers, watching(10_000, idleCpu)),
    prepare,
    rounds: 1,
  },
  {
    name: 'scale',
    work: '10,000 watched files',
    unit: 'ms',
    contenders: {
      awaitkit: watching(10_000, armTime)(awaitkit),
      '100,000': watching(100_000, armTime)(awaitkit),
    },
    prepare: (scratch) => [10_000, 100_000].forEach((files) => makeTree(scratch, files)),
    rounds: 3,
  },
];
