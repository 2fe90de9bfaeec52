import { codeOf, withCode } from '../../core/errors.js';
import { failure, type Outcome } from '../attempts/outcome.js';

/** OpenSSL's words for bytes that are not TLS. They differ between its versions. */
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

/** The error for a server that has shown that it speaks the other scheme, if it has. */
export function wrongScheme(url: URL, error: Error & { rawPacket?: Buffer }): Error | undefined {
  const isSecure = url.protocol === 'https:';
  // 0x15 0x03 begins a TLS alert.
  const isAlert = error.rawPacket?.[0] === 0x15 && error.rawPacket[1] === 0x03;
  if (!(isSecure ? NOT_TLS.test(error.message) : isAlert)) return undefined;
  const advice = isSecure ? 'does not speak TLS. Use http://' : 'speaks TLS. Use https://';
  // No cause: a parser's error holds the bytes that came, which may repeat the request.
  return withCode('EPROTO', new Error(`The server at ${url.host} ${advice}`));
}

/** The outcome of a request that failed in a way that may pass. */
export function requestFailure(url: URL, error: Error): Outcome {
  const { kind, text } = failure(error);
  if (text.startsWith('HPE_')) return { kind, text: `an answer that is not HTTP, ${text}` };
  // Many TLS servers hang up on plain HTTP without a word. So does a proxy with nothing behind it yet.
  const mayBeTls = url.protocol === 'http:' && codeOf(error) === 'ECONNRESET';
  return { kind, text: mayBeTls ? `${text}; if the server speaks TLS, use https://` : text };
}
