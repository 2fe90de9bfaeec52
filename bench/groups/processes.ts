import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Contender, Group } from '../group.js';
import { check, mapValues, nanosecondsEach } from '../measure.js';

/** Runs `true`, and gives its exit code. */
type RunTrue = () => PromiseLike<unknown>;

// Each loads only its own library, since a fork costs more in a larger process.
const runners: Record<string, () => Promise<RunTrue>> = {
  async awaitkit() {
    const { run } = await import('awaitkit');
    return async () => (await run('true')).exitCode;
  },
  'bare spawn': async () => () => new Promise((resolve) => spawn('true').on('close', resolve)),
  async execa() {
    const { execa } = await import('execa');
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
    let [longest, last] = [0, performance.now()];
    const tick = (): void => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    };
    const timer = setInterval(tick, 1);
    await Promise.all(runs.map((each) => each[Symbol.asyncDispose]()));
    clearInterval(timer);
    tick();
    for (const { child } of runs) check(child?.signalCode, 'SIGTERM');
    return longest;
  };
}

export const groups: Group[] = [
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
];
