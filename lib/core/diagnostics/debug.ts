import { util } from '../host/builtins.js';
import { mainRealm } from '../host/realms.js';
import { type CallSite, userFrames } from './call-site.js';
import { noteSite, siteOf } from './delivery.js';
import { type Label, textOf } from './label.js';

/** Whether `NODE_DEBUG` names awaitkit. */
export const debugging: boolean = util.debuglog('awaitkit').enabled;

const pending = new Map<object, Label>();

function printPending(): void {
  const lines = [`AWAITKIT ${process.pid}: exiting with ${pending.size} pending:`];
  for (const [promise, label] of pending) {
    const [subject] = textOf(label).split('\n', 1);
    lines.push(`  waiting for ${subject}`, ...userFrames(siteOf(promise) as CallSite));
  }
  process.stderr.write(`${lines.join('\n')}\n`);
}

/** Records where a wait was created, so that it can be listed if it is still pending at exit. */
export function trackWait(promise: object, label: Label): void {
  if (pending.size === 0) mainRealm().process.on('exit', printPending);
  pending.set(promise, label);
  noteSite(promise);
}

/** Forgets a wait that has ended. */
export function untrackWait(promise: object): void {
  pending.delete(promise);
  if (pending.size === 0) mainRealm().process.off('exit', printPending);
}
