// Opens the script's stdin and stdout before a child inherits them. Opening a pipe in Node makes it
// non-blocking for all processes, and most programs then fail with EAGAIN. A spawn makes the pipe
// blocking again, so it must be opened before the spawn.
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

/** Opens the script's stdin, stdout and stderr, if the child is about to inherit them. */
export function openInheritedStreams(stdio: unknown[]): void {
  const inherits = (fd: number): boolean =>
    stdio[fd] === 'inherit' ||
    stdio.some((entry) => entry === fd || propertyOf(entry, 'fd') === fd);
  if (inherits(0)) unblockOnFirstRead(open('stdin'));
  // Open both, since stdout and stderr may be the same pipe.
  if (inherits(1) || inherits(2)) {
    open('stdout');
    open('stderr');
  }
}
