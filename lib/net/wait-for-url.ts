import type { IncomingHttpHeaders } from 'node:http';
import { checkBoolean } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { WaitOptions } from '../core/wait-options.js';
import { withoutBrackets } from './attempts/known-addresses.js';
import { startAttempts } from './attempts/start-attempts.js';
import { URL_OPTIONS } from './known-options.js';
import { readHeaders } from './request/read-headers.js';
import { readStatus } from './request/read-status.js';
import { readUrl } from './request/read-url.js';
import { type Request, sendRequest } from './request/send-request.js';

/** The options of `waitForUrl`. */
export interface UrlOptions extends WaitOptions {
  /** Milliseconds to pause after a failed attempt before trying again. Default: 100. */
  interval?: number | undefined;
  /** The status codes to accept, or a synchronous test for them. Default: 200 to 399. */
  status?: number | readonly number[] | ((status: number) => boolean) | undefined;
  /** Headers to send, as a record, a `Headers` or a `Map`. `undefined` values are left out. */
  headers?:
    | Readonly<Record<string, string | number | readonly string[] | undefined>>
    | Iterable<readonly [string, string | number | readonly string[] | undefined]>
    | undefined;
  /** Reject if the server's certificate is not trusted. Default: `true`, unless `NODE_TLS_REJECT_UNAUTHORIZED` is `0`. */
  rejectUnauthorized?: boolean | undefined;
}

/** The response that `waitForUrl` accepted. */
export interface UrlResult {
  /** Its status code. */
  status: number;
  /** Its headers, with names in lower case. */
  headers: IncomingHttpHeaders;
}

/**
 * Sends a GET every 100 ms, and resolves with the first response with an accepted status, by
 * default 200 to 399. Rejects at once on a bad argument, an untrusted certificate, or an HTTP/HTTPS
 * mismatch.
 *
 * @example
 * const { status } = await waitForUrl('http://localhost:3000/health', { timeout: 30_000 });
 */
export function waitForUrl(url: string | URL, options?: UrlOptions): CancellablePromise<UrlResult> {
  return startAttempts<UrlResult>(URL_OPTIONS, options, (source) => {
    const { status, headers = {}, rejectUnauthorized } = options ?? {};
    const target = readUrl(url);
    const isGood = readStatus(status);
    if (rejectUnauthorized !== undefined) {
      checkBoolean('options.rejectUnauthorized', rejectUnauthorized);
    }

    const request: Request = {
      url: target,
      host: withoutBrackets(target.hostname),
      port: Number(target.port || (target.protocol === 'https:' ? 443 : 80)),
      headers: readHeaders(target, headers),
      rejectUnauthorized,
      onResponse(response, connection) {
        const code = Number(response.statusCode);
        if (isGood(code)) source.resolve({ status: code, headers: response.headers });
        else connection.end({ kind: 'answered', text: `status ${code}` });
      },
    };
    return {
      goal: `a good answer from ${target.origin}${target.pathname}`,
      host: request.host,
      port: request.port,
      mostOpen: 3,
      mayBeMocked: true,
      attempt: (connection) => sendRequest(source, connection, request),
    };
  });
}
