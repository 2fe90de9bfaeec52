import { codeOf, withCode } from '../../core/errors.js';
import { failure, type Outcome } from '../attempts/outcome.js';

/** Matches OpenSSL's error messages for data that is not TLS. They differ between its versions. */
const NOT_TLS = /wrong.version.number|packet.length.too.long|unknown.protocol/i;

/** The error for a certificate that failed verification. It keeps the code of its cause. */
export function untrustedCertificate(url: URL, cause: Error): Error {
  const isForAnotherName = codeOf(cause) === 'ERR_TLS_CERT_ALTNAME_INVALID';
  const problem = isForAnotherName ? 'is for a different name' : 'is not trusted';
  const advice = isForAnotherName
    ? 'Use its name in the URL or in a Host header'
    : 'Name its issuer in NODE_EXTRA_CA_CERTS';
  const message = `The certificate of ${url.origin} ${problem}: ${cause.message}. ${advice}, or pass "rejectUnauthorized: false"`;
  return withCode(failure(cause).text, new Error(message, { cause }));
}

/**
 * Returns an error if `error` shows that the server speaks HTTPS where the URL says HTTP, or the
 * reverse. Otherwise returns `undefined`.
 */
export function wrongScheme(url: URL, error: Error & { rawPacket?: Buffer }): Error | undefined {
  const isSecure = url.protocol === 'https:';
  // 0x15 0x03 begins a TLS alert.
  const isAlert = error.rawPacket?.[0] === 0x15 && error.rawPacket[1] === 0x03;
  if (!(isSecure ? NOT_TLS.test(error.message) : isAlert)) return undefined;
  const advice = isSecure ? 'does not speak TLS. Use http://' : 'speaks TLS. Use https://';
  // Do not set `cause`, because the parser's error contains the received bytes, which may include
  // secrets.
  return withCode('EPROTO', new Error(`The server at ${url.host} ${advice}`));
}

/** Returns the outcome of a request whose failure may be temporary. */
export function requestFailure(url: URL, error: Error): Outcome {
  const { kind, text } = failure(error);
  if (text.startsWith('HPE_')) return { kind, text: `an answer that is not HTTP, ${text}` };
  // A TLS server may reset a connection that sends plain HTTP. A proxy that is not ready does so
  // too, so keep trying, and only add a hint to the message.
  const mayBeTls = url.protocol === 'http:' && codeOf(error) === 'ECONNRESET';
  return { kind, text: mayBeTls ? `${text}; if the server speaks TLS, use https://` : text };
}
