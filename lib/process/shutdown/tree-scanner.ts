// Once a process exits, the system no longer records which processes were its children. So the
// trees of all runs are scanned periodically, using one shared timer and listing of processes.
import { ignore } from '../../core/cancellable-promise.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import type { GuardedTree } from '../guardian/tree-state.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { Platform } from '../platform/platform.js';

/**
 * How often a tree is scanned. The delay is the tree's age multiplied by `share`, kept between
 * `shortest` and `longest` ms.
 */
const PACES = {
  proc: { share: 1 / 4, shortest: 20, longest: 1000 },
  ps: { share: 1 / 2, shortest: 250, longest: 5000 },
};
/** Milliseconds for which scanning may block the event loop before it pauses. */
const SLICE = 10;
const LONGEST_REST = 50;
/**
 * Milliseconds to pause for each millisecond spent scanning. This limits the total cost of scanning
 * all trees.
 */
const REST_RATIO = 20;
/**
 * If `ps` is slow, the pause between scans may grow to this many times the duration of a `ps` call.
 * That keeps the cost of scanning well under 1% of a core.
 */
const PS_REST_RATIO = 300;
const LONGEST_PS_PAUSE = 20_000;

type Tree = Pick<GuardedTree, 'scan'>;
type Pace = (typeof PACES)['proc'];

/** The trees to scan, ordered so that the least recently scanned tree comes first. */
const trees = new Map<Tree, { started: number; due: number }>();
const alarm = new Alarm();
let alarmAt = Infinity;
let restEnd = 0;
/**
 * A handle to stop the `ps` call that is listing the processes. It is `undefined` while `ps` is not
 * running.
 */
let listing: { stop(): void } | undefined;

function wakeBy(time: number): void {
  const at = Math.max(time, restEnd);
  if (at >= alarmAt || listing) return;
  alarmAt = at;
  alarm.set(Math.max(at - now(), 0), wake);
}

/** Sets the timer to fire when the next scan is due. */
function sleep(): void {
  alarmAt = Infinity;
  for (const { due } of trees.values()) wakeBy(due);
}

function bookNextScan(tree: Tree, { share, shortest, longest }: Pace): void {
  const started = trees.get(tree)?.started ?? now();
  const pause = Math.min(Math.max((now() - started) * share, shortest), longest);
  trees.delete(tree);
  trees.set(tree, { started, due: now() + pause });
}

function wake(): void {
  const dueBy = Math.max(alarmAt, now());
  const due = [...trees].filter(([, times]) => times.due <= dueBy).map(([tree]) => tree);
  const { list, listInBackground } = currentPlatform();
  if (due.length === 0) sleep();
  else if (listInBackground) scanAll(listInBackground);
  else scanEach(due, list);
}

/** Scans each tree that is due, using /proc. */
function scanEach(due: Tree[], list: Platform['list']): void {
  const started = now();
  for (const tree of due) {
    tree.scan(list);
    bookNextScan(tree, PACES.proc);
    if (now() > started + SLICE) break;
  }
  restEnd = now() + Math.min(REST_RATIO * (now() - started), LONGEST_REST);
  sleep();
}

/** Scans all trees with one call of `ps`. */
function scanAll(listInBackground: NonNullable<Platform['listInBackground']>): void {
  const started = now();
  const listed = [...trees.keys()];
  const current = { stop: ignore };
  listing = current;
  current.stop = listInBackground((table) => {
    if (listing !== current) return;
    listing = undefined;
    const affordable = Math.min(PS_REST_RATIO * (now() - started), LONGEST_PS_PAUSE);
    const pace = { ...PACES.ps, longest: Math.max(PACES.ps.longest, affordable) };
    for (const tree of listed.filter((each) => trees.has(each))) {
      if (table) tree.scan(() => table);
      bookNextScan(tree, pace);
    }
    restEnd = started + pace.shortest;
    sleep();
  });
}

/** Starts to scan a tree periodically, until `stopScanning` is called. */
export function startScanning(tree: Tree): void {
  const kind = currentPlatform().listing;
  if (kind === undefined) return;
  bookNextScan(tree, PACES[kind]);
  wakeBy(Number(trees.get(tree)?.due));
}

/** Undoes `startScanning`. */
export function stopScanning(tree: Tree): void {
  trees.delete(tree);
  if (trees.size > 0) return;
  alarm.clear();
  alarmAt = Infinity;
  listing?.stop();
  listing = undefined;
}
