/** Does the work once in this process, checks its results, and returns its cost. */
export type Contender = (scratch: string) => Promise<number>;

/** One kind of work, done by awaitkit and by its peers. */
export interface Group {
  /** What `npm run bench -- NAME` selects it by. */
  name: string;
  work: string;
  unit: string;
  /** The first is what the ratios are over. */
  contenders: Record<string, Contender>;
  /** Makes files in the scratch folder, once for all rounds. */
  prepare?(scratch: string): void;
  rounds?: number;
}

/** The modules in `groups/`, in the order of the table. */
export const MODULES = [
  'events',
  'callbacks',
  'pools',
  'processes',
  'macos',
  'files',
  'stalls',
  'scaling',
  'imports',
  'types',
];

/** Loads the groups of one module, and so no library that only the others need. */
export async function loadGroups(module: string): Promise<Group[]> {
  return ((await import(`./groups/${module}.js`)) as { groups: Group[] }).groups;
}
