import { now } from '../../core/alarm.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { ProcessEntry } from '../platform/platform.js';
import { sleepSync } from './sleep-sync.js';

/** The longest that the loop is blocked for a tree to come to a stop. It mostly takes microseconds. */
const LONGEST_FREEZE = 500;

/** Where a tree starts. */
export interface Root {
  pid: number;
  /** The pid is also that of a group of its descendants, even once it has exited. */
  detached?: boolean | undefined;
  /** The pid itself may be someone else's by now. */
  reaped?: boolean;
}

/** A process and the descendants seen so far. They stay members when their parent dies. */
export class ProcessTree {
  readonly #platform = currentPlatform();
  readonly #descend: boolean;
  /** Parents come before their children. */
  readonly #members = new Map<number, ProcessEntry>();
  readonly #refusals = new Map<number, Error>();
  #group: number | undefined;

  constructor({ pid, detached, reaped }: Root, descend: boolean) {
    const [root] = reaped ? [] : this.#platform.inspect([pid]);
    this.#descend = descend;
    if (root) this.#members.set(pid, root);
    if (detached || root?.leadsSession) this.#group = pid;
  }

  get isGone(): boolean {
    return this.#members.size === 0;
  }

  /** The error of a signal that was not permitted, if every remaining member has refused one. */
  get refusal(): Error | undefined {
    const errors = [...this.#members.keys()].map((pid) => this.#refusals.get(pid));
    return errors.includes(undefined) ? undefined : errors[0];
  }

  /** Drops the members that have exited, and adds new descendants. */
  refresh(): void {
    const found = this.isGone ? [] : this.#platform.inspect([...this.#members.keys()]);
    const alive = new Map(found.map((entry) => [entry.pid, entry]));
    for (const [pid, { started }] of this.#members) {
      const entry = alive.get(pid);
      if (entry?.started === started) this.#members.set(pid, entry);
      else this.#members.delete(pid);
    }
    if (!this.#descend) return;
    this.#admit(this.#groupMembers());
    let parents = [...this.#members.keys()];
    while (parents.length > 0) parents = this.#admit(this.#platform.childrenOf(parents));
  }

  /**
   * Signals every member. The tree is stopped meanwhile: a child forked between the listing and its
   * parent's death would be reparented, and out of reach.
   */
  signal(signal: NodeJS.Signals | number): void {
    const stopped = new Set<number>();
    try {
      if (this.#descend) this.#freeze(stopped);
      for (const pid of [...this.#members.keys()].reverse()) this.#send(pid, signal);
    } finally {
      // Children first, so that no shell wakes to find its job stopped.
      const survivors = [...stopped].filter((pid) => this.#members.has(pid));
      if (signal !== 'SIGKILL') for (const pid of survivors.reverse()) this.#send(pid, 'SIGCONT');
    }
  }

  #freeze(stopped: Set<number>): void {
    const deadline = now() + LONGEST_FREEZE;
    const isStill = ({ pid, running }: ProcessEntry): boolean =>
      stopped.has(pid) && (!running || this.#refusals.has(pid));
    for (;;) {
      for (const pid of this.#members.keys()) {
        if (!stopped.has(pid)) this.#send(pid, 'SIGSTOP');
        stopped.add(pid);
      }
      this.refresh();
      if ([...this.#members.values()].every(isStill) || now() > deadline) return;
      sleepSync(0.1);
    }
  }

  #send(pid: number, signal: NodeJS.Signals | number): void {
    const refusal = this.#platform.signal(pid, signal, this.#descend);
    if (refusal) this.#refusals.set(pid, refusal);
  }

  #groupMembers(): ProcessEntry[] {
    if (this.#group === undefined) return [];
    const entries = this.#platform.groupOf(this.#group);
    // An empty group's id is free for reuse, and a leader that is no member shows that it was reused.
    const isForeign = ({ pid }: ProcessEntry): boolean =>
      pid === this.#group && !this.#members.has(pid);
    if (entries.length > 0 && !entries.some(isForeign)) return entries;
    this.#group = undefined;
    return [];
  }

  #admit(entries: ProcessEntry[]): number[] {
    const fresh = entries.filter(({ pid }) => !this.#members.has(pid) && pid !== process.pid);
    for (const entry of fresh) this.#members.set(entry.pid, entry);
    return fresh.map(({ pid }) => pid);
  }
}
