import type { ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { ignore } from '../../core/cancellable-promise.js';
import { codeOf } from '../../core/errors.js';
import { guard, type Scope } from '../../core/scope.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import type { Connection } from '../attempts/connection.js';
import { http, https, tls } from '../attempts/modules.js';
import type { RequestHeaders } from './read-headers.js';
import { requestFailure, untrustedCertificate, wrongScheme } from './request-failure.js';

/**
 * The largest response headers to accept, as in browsers. Node's default of 16 KiB is too small for
 * some sites.
 */
const MAX_HEADER_SIZE = 256 * 1024;

type Client = ReturnType<typeof http | typeof https>;

/** A GET, and the callback that receives its response. */
export interface Request {
  url: URL;
  /** The URL's host, without brackets. */
  host: string;
  port: number;
  headers: RequestHeaders;
  /** If this is `undefined`, Node's default applies. */
  rejectUnauthorized: boolean | undefined;
  onResponse(response: IncomingMessage, connection: Connection): void;
}

/**
 * Whether the proxy package `global-agent` is active. It can be set up in three ways, and each
 * leaves a different trace.
 */
function isGlobalAgentActive({ globalAgent, request }: Client): boolean {
  return (
    'GLOBAL_AGENT' in globalThis ||
    hasMethod(globalAgent, 'getUrlProxy') ||
    String(request).includes('forceGlobalAgent')
  );
}

/**
 * Creates a request, normally with `client.request`, because HTTP mocks patch that function.
 *
 * The `global-agent` package also patches `client.request`, and would send our request to a proxy.
 * To bypass `global-agent`, we construct `ClientRequest` directly. We skip this bypass if nock has
 * replaced `ClientRequest` with a subclass.
 */
function createRequest(client: Client, options: RequestOptions): ClientRequest {
  const { ClientRequest: Class, OutgoingMessage } = http();
  const isSubclass = Object.getPrototypeOf(Class.prototype) !== OutgoingMessage.prototype;
  return isGlobalAgentActive(client) && !isSubclass ? new Class(options) : client.request(options);
}

/**
 * Sends a GET, as `http.get` or `https.get` would. A failure ends this attempt. A permanent
 * failure, such as an untrusted certificate, also rejects the wait.
 */
export function sendRequest(scope: Scope, connection: Connection, request: Request): void {
  const { url, host, port, headers, rejectUnauthorized } = request;
  const isSecure = url.protocol === 'https:';
  const client = isSecure ? https() : http();
  let secure: TLSSocket | undefined;

  // Use a new agent, so that no proxy or pooled socket is used.
  const agent = new client.Agent();
  const createConnection = (options: ConnectionOptions): unknown => {
    if (!isSecure) return connection.open(ignore);
    // Remove a trailing dot from the host name, which TLS does not allow.
    const servername = options.servername?.replace(/\.$/, '');
    return connection.open(ignore, (endpoint) => {
      secure = tls().connect({ ...options, ...endpoint, servername } as ConnectionOptions);
      return secure;
    });
  };
  Object.assign(agent, { createConnection });

  const onResponse = guard(scope, (response: IncomingMessage) => {
    response.on('error', ignore);
    if (!connection.isEnded) request.onResponse(response, connection);
  });
  const onError = guard(scope, (error: Error) => {
    const isUntrusted = (codeOf(error) ?? error.message) === String(secure?.authorizationError);
    const lasting = isUntrusted ? untrustedCertificate(url, error) : wrongScheme(url, error);
    connection.end({ ...requestFailure(url, error), lasting });
  });
  const outgoing = createRequest(client, {
    protocol: url.protocol,
    host,
    port,
    path: url.pathname + url.search,
    headers,
    agent,
    maxHeaderSize: MAX_HEADER_SIZE,
    ...(rejectUnauthorized === undefined ? {} : { rejectUnauthorized }),
  });
  outgoing.on('response', onResponse).on('upgrade', onResponse).on('error', onError);
  connection.carry(outgoing);
  outgoing.end();
}
