import type { Readable, Writable } from 'node:stream';
import { ignore } from '../../core/cancellable-promise.js';
import { guard, type Scope } from '../../core/start-wait.js';
import { readPaced } from './read-paced.js';

/**
 * Writes what a stream gives to `to`, no faster than that takes it. Unlike `pipe`, it adds no listener
 * to `to`, of which many runs would add too many. What `check` throws fails `scope`. If `to` breaks,
 * the rest is held back or dropped.
 */
export function forward(
  scope: Scope,
  from: Readable,
  to: Writable,
  { check = ignore, whenBroken }: { check?: (chunk: unknown) => void; whenBroken: 'hold' | 'drop' },
): void {
  let unwritten = 0;
  let isBroken = false;
  const onWritten = (error?: Error | null): void => {
    // That nobody reads `to` any more is no failure here. Its event follows this callback.
    if (error && !isBroken && to.listenerCount('error') === 0) to.once('error', ignore);
    isBroken ||= Boolean(error);
    if (--unwritten === 0) hold(isBroken && whenBroken === 'hold');
  };
  const write = (chunk: Buffer | string): void => {
    check(chunk);
    if (isBroken) return;
    unwritten++;
    if (!to.write(chunk, onWritten) && unwritten > 0) hold(true);
  };
  const hold = readPaced(scope, from, guard(scope, write));
}
