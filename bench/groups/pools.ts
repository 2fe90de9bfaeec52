import { mapAll } from 'awaitkit';
import pMap from 'p-map';
import type { Contender, Group } from '../group.js';
import { check, heapInUse, mapValues, milliseconds } from '../measure.js';

type Mapper = (item: number) => Promise<number>;
type Pool = (items: Iterable<number>, mapper: Mapper, concurrency: number) => Promise<number[]>;

const ours: Pool = (items, mapper, concurrency) => mapAll(items, mapper, { concurrency });
const pools: Record<string, Pool> = {
  awaitkit: ours,
  'p-map': (items, mapper, concurrency) => pMap(items, mapper, { concurrency }),
};

function mapping(pool: Pool, count: number): Contender {
  const work = async (items: number[]): Promise<void> => {
    const results = await pool(items, async (item) => item + 1, 8);
    check(results.at(-1), items.length);
  };
  return async () => {
    const items = Array.from({ length: count }, (_, index) => index);
    for (let warmUp = 0; warmUp < 3; warmUp++) await work(items.slice(0, 10_000));
    return milliseconds(() => work(items));
  };
}

/** Its mapper could read the signal, so each call gets a context with a getter. */
const withContext: Pool = (items, mapper, concurrency) =>
  mapAll(items, (item, _context) => mapper(item), { concurrency });

function* upTo(count: number): Iterable<number> {
  for (let item = 0; item < count; item++) yield item;
}

/** The heap in use as the last item is mapped, less what is in use once only the results are left. */
function heapBeyondResults(count: number): Contender {
  return async () => {
    let during = 0;
    const noteHeap: Mapper = async (item) => {
      if (item === count - 1) during = heapInUse();
      return item;
    };
    await ours(upTo(10_000), async (item) => item, 8);
    const results = await ours(upTo(count), noteHeap, 8);
    const beyond = during - heapInUse();
    check(results.length, count);
    return Math.max(beyond, 0) / 1000;
  };
}

export const groups: Group[] = [
  {
    name: 'map',
    work: 'Map 100,000 async items, 8 at a time',
    unit: 'ms',
    contenders: mapValues(pools, (pool) => mapping(pool, 100_000)),
  },
  {
    name: 'map',
    work: 'The same, with a mapper that could read its signal and does not',
    unit: 'ms',
    contenders: mapValues({ ...pools, awaitkit: withContext }, (pool) => mapping(pool, 100_000)),
  },
  {
    name: 'map',
    work: 'Map 100,000 async items',
    unit: 'ms',
    contenders: {
      awaitkit: mapping(ours, 100_000),
      'ten times the items': mapping(ours, 1_000_000),
    },
  },
  {
    name: 'map',
    work: 'Its heap beyond the results',
    unit: 'kB',
    rounds: 1,
    contenders: {
      awaitkit: heapBeyondResults(100_000),
      'ten times the items': heapBeyondResults(1_000_000),
    },
  },
];
