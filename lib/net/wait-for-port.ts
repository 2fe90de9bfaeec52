import { checkBoolean } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { WaitOptions } from '../core/wait-options.js';
import type { Outcome } from './attempts/outcome.js';
import { startAttempts } from './attempts/start-attempts.js';
import { PORT_OPTIONS } from './known-options.js';
import { readHost, readPort } from './read-endpoint.js';

/** The options of `waitForPort`. */
export interface PortOptions extends WaitOptions {
  /** Milliseconds to pause after a failed attempt before trying again. Default: 100. */
  interval?: number | undefined;
  /** A name or an IP address. Default: `'localhost'`, which is both 127.0.0.1 and ::1. */
  host?: string | undefined;
  /** Wait until every address of the host refuses connections. Default: `false`. */
  closed?: boolean | undefined;
}

/**
 * Resolves once a TCP port on `localhost` accepts a connection or, with `closed`, refuses it,
 * trying every 100 ms. Rejects on a bad argument, or if it is cancelled or times out first.
 *
 * @example
 * await waitForPort(5432, { timeout: 30_000 });
 */
export function waitForPort(
  port: number | string,
  options?: PortOptions,
): CancellablePromise<void> {
  return startAttempts<void>(PORT_OPTIONS, options, (source) => {
    const { host = 'localhost', closed = false } = options ?? {};
    const endpoint = { port: readPort(port), host: readHost(host), mostOpen: 1 };
    checkBoolean('options.closed', closed);

    const goal = `port ${endpoint.port} on ${endpoint.host} to ${closed ? 'close' : 'open'}`;
    if (!closed) {
      return { ...endpoint, goal, attempt: (connection) => connection.open(source.resolve) };
    }
    return {
      ...endpoint,
      goal,
      attempt: (connection) =>
        connection.open(() => connection.end({ kind: 'answered', text: 'still open' })),
      onRound(outcomes) {
        if (isClosed(outcomes)) source.resolve();
      },
    };
  });
}

function isClosed(outcomes: ReadonlyMap<string, Outcome>): boolean {
  // Ignore unreachable addresses, because they do not show whether the port is open. The exception
  // is ::1, which counts as closed. If ::1 is unreachable, the machine has no IPv6, so nothing can
  // be listening on that address.
  const conclusive = [...outcomes].filter(
    ([at, { kind }]) => kind !== 'unroutable' || at === '::1',
  );
  return (
    conclusive.length > 0 &&
    conclusive.every(([, { kind }]) => kind === 'refused' || kind === 'unroutable')
  );
}
