// One helper process for all runs of this thread. It kills their trees when its pipe closes, which the
// system sees to even where no hook can run: on SIGKILL, out of memory, or in a terminated worker.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { ignore } from '../../core/cancellable-promise.js';
import { childProcess } from '../../core/host/builtins.js';
import { startPart } from '../../core/start-wait.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { ProcessTable } from '../platform/platform.js';
import { GUARDIAN_CODE } from './embedded-code.js';
import { PREFIX, writeRecord } from './tree-record.js';
import type { GuardedTree } from './tree-state.js';
import { WAITING_SHELL } from './waiting-shell.js';

/** Each tree, with the state that the guardian was last told. */
const trees = new Map<GuardedTree, string>();
let guardian: ChildProcess | undefined;

/** The program that can run the guardian's code; none where `execPath` is an app, and would start that. */
function nodePath(): string {
  const { execPath, versions } = process;
  const isApp =
    'electron' in versions ||
    'deno' in versions ||
    'pkg' in process ||
    ('bun' in versions
      ? !/\/bun[^/]*$/.test(execPath)
      : process.getBuiltinModule('node:sea').isSea());
  return isApp ? '' : execPath;
}

/** The record of a tree if the guardian's is out of date; empty if nothing of the tree is left. */
function changedRecordOf(tree: GuardedTree): string | undefined {
  const state = tree.state();
  const text = JSON.stringify(state);
  if (trees.get(tree) === text) return undefined;
  trees.set(tree, text);
  return state.members.length > 0 ? writeRecord(state) : '';
}

/** Tells the guardian, if there is one, what has changed in a tree that is in its care. */
export function updateGuardian(tree: GuardedTree): void {
  const record = guardian && trees.has(tree) ? changedRecordOf(tree) : undefined;
  if (record !== undefined) guardian?.stdin?.write(`${PREFIX}${tree.pid} ${record}\n`);
}

/** Puts a tree that has started in the guardian's care, now or when that starts. */
export function guardTree(tree: GuardedTree): void {
  trees.set(tree, '');
  const { list, listing } = currentPlatform();
  // `ps` is too slow for each run, so there the guardian learns of it at the next scan.
  if (guardian && listing === 'proc') tree.scan(list);
}

function environment(): NodeJS.ProcessEnv {
  const { PATH, LD_LIBRARY_PATH } = process.env;
  const env: NodeJS.ProcessEnv = {
    PATH: `/usr/bin:/bin:${PATH}`,
    LD_LIBRARY_PATH,
    CODE: GUARDIAN_CODE,
  };
  const { list, listing } = currentPlatform();
  let table: ProcessTable | undefined;
  for (const tree of trees.keys()) {
    trees.set(tree, '');
    const needsScan = listing === 'proc' || tree.state().members.length === 0;
    if (needsScan) tree.scan(() => (table ??= list()));
    env[`${PREFIX}${tree.pid}`] = changedRecordOf(tree) || undefined;
  }
  return env;
}

/** Starts the guardian, unless it is there. If it cannot start, the runs go on without it. */
export function startGuardian(): void {
  const { listing } = currentPlatform();
  if (guardian !== undefined || listing === undefined || trees.size === 0) return;
  try {
    const args = ['-c', WAITING_SHELL, 'awaitkit-guardian', nodePath(), listing];
    const helper = childProcess().spawn('/bin/sh', args, {
      // In a session of its own, so that a signal to the script's group does not reach it.
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      cwd: '/',
      // With the trees, so that it knows them from the moment that it exists.
      env: environment(),
    });
    helper.on('error', ignore).stdin?.on('error', ignore);
    if (helper.pid === undefined) return;
    helper.on('exit', () => {
      if (guardian === helper) guardian = undefined;
    });
    helper.unref();
    (helper.stdin as Socket).unref();
    guardian = helper;
  } catch {
    // The next long-running command tries to start the guardian again.
  }
}

/** Has the guardian forget a tree that has ended. After the last, it resolves once the guardian has exited too. */
export function forgetTree(tree: GuardedTree): Promise<void> | undefined {
  const helper = guardian;
  if (!trees.delete(tree) || helper === undefined) return undefined;
  if (trees.size > 0) {
    helper.stdin?.write(`${PREFIX}${tree.pid}\n`);
    return undefined;
  }
  guardian = undefined;
  helper.kill('SIGKILL');
  helper.ref();
  return startPart('the guardian to exit', (source) =>
    subscribe(source, helper, 'close', () => source.resolve()),
  );
}
