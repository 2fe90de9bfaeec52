// Opens the script's stdin and stdout before a child inherits them. When Node first opens a pipe,
// it makes the pipe non-blocking for every process that shares it. If that happened while a child
// was running, the child could fail with EAGAIN. Opening the pipe before the spawn is safe, because
// spawning makes it blocking again.
import { propertyOf } from '../../core/values/foreign-values.js';

/** Reading the property opens the stream. */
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
 * will inherit them. Doing so while the child runs would make its pipes non-blocking.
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
