import { spawn } from 'node:child_process';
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

export const groups: Group[] = [
  {
    name: 'run',
    work: "`run('true')`",
    unit: 'ms',
    contenders: mapValues(runners, runs),
  },
];
