// This file makes Node create `process.stdin` and `process.stdout` before a child inherits their
// pipes.
//
// Node creates each stream on first use, and then makes the pipe non-blocking for every process
// that shares the pipe. A child that is already running could then fail with EAGAIN. Creating the
// stream before the spawn is safe, because spawning makes the pipe blocking again.
import { propertyOf } from '../../core/values/foreign-values.js';

/**
 * Opens `process.stdin`, `process.stdout` or `process.stderr`, and returns the stream. Node opens
 * each of these streams when its property is first read.
 */
const open = <Name extends 'stdin' | 'stdout' | 'stderr'>(name: Name): NodeJS.Process[Name] =>
  process[name];

/**
 * Makes stdin non-blocking again before the script reads from it. A child that inherits stdin
 * leaves it blocking, which would stall the event loop.
 */
function unblockOnFirstRead(stdin: NodeJS.ReadStream): void {
  const handle = propertyOf(stdin, '_handle') as { setBlocking?(on: boolean): void } | undefined;
  const isInUse = stdin.readableDidRead || stdin.readableFlowing === true;
  if (!handle || stdin.isTTY || isInUse || Object.hasOwn(stdin, '_read')) return;
  stdin._read = (size) => {
    Reflect.deleteProperty(stdin, '_read');
    handle.setBlocking?.(false);
    stdin._read(size);
  };
}

/**
 * Makes Node initialise `process.stdin`, `process.stdout` and `process.stderr` now, if the child
 * will inherit them. Node makes a pipe non-blocking when it initialises the stream. If that
 * happened later, the running child would be affected too, because it shares the pipe.
 */
export function openInheritedStreams(stdio: unknown[]): void {
  const inherits = (fd: number): boolean =>
    stdio[fd] === 'inherit' ||
    stdio.some((entry) => entry === fd || propertyOf(entry, 'fd') === fd);
  if (inherits(0)) unblockOnFirstRead(open('stdin'));
  // Initialise both even if the child inherits only one, because they may be the same pipe.
  if (inherits(1) || inherits(2)) {
    open('stdout');
    open('stderr');
  }
}
