// The guardian is a helper process that kills the script's commands if the script dies without
// cleaning up, as on SIGKILL. It notices that because its stdin closes. All runs of a thread share
// one guardian.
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

/** Maps each guarded tree to the state that was last sent to the guardian, as JSON. */
const trees = new Map<GuardedTree, string>();
let guardian: ChildProcess | undefined;

/**
 * Returns the path of Node, for running the guardian. Returns `''` in a packaged app such as
 * Electron, where `execPath` would start the app again.
 */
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

/**
 * Returns the update to send to the guardian for a tree. It is `undefined` if nothing has changed,
 * and `''` if the tree has no processes left.
 */
function changedRecordOf(tree: GuardedTree): string | undefined {
  const state = tree.state();
  const text = JSON.stringify(state);
  if (trees.get(tree) === text) return undefined;
  trees.set(tree, text);
  return state.members.length > 0 ? writeRecord(state) : '';
}

/**
 * Sends a guarded tree's current state to the guardian, if one is running and the state changed.
 */
export function updateGuardian(tree: GuardedTree): void {
  const record = guardian && trees.has(tree) ? changedRecordOf(tree) : undefined;
  if (record !== undefined) guardian?.stdin?.write(`${PREFIX}${tree.pid} ${record}\n`);
}

/** Registers a newly started tree with the guardian, which may be running now or start later. */
export function guardTree(tree: GuardedTree): void {
  trees.set(tree, '');
  const { list, listing } = currentPlatform();
  // Scan the tree now only on Linux, where that is fast. Elsewhere the guardian learns of the tree
  // at the next periodic scan.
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

/** Starts the guardian, unless it is already running. If it cannot start, runs go on without it. */
export function startGuardian(): void {
  const { listing } = currentPlatform();
  if (guardian !== undefined || listing === undefined || trees.size === 0) return;
  try {
    const args = ['-c', WAITING_SHELL, 'awaitkit-guardian', nodePath(), listing];
    const helper = childProcess().spawn('/bin/sh', args, {
      // Detach the guardian, so that Ctrl-C and other signals to the script's process group do not
      // kill it.
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      cwd: '/',
      // The environment lists the trees, so the guardian knows them from the moment it starts.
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
    // The guardian could not start. The next long run will try again.
  }
}

/**
 * Tells the guardian to forget a tree that has exited. If that was the last tree, this kills the
 * guardian and returns a promise that resolves once it has exited.
 */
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
