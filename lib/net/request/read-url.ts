import { invalidType, invalidValue } from '../../core/arguments/checks.js';
import { isUrl } from '../../core/host/realms.js';
import { redact } from '../redact.js';

/**
 * Requires an HTTP or HTTPS URL. Returns a copy, so that later changes to the user's URL object
 * have no effect.
 */
export function readUrl(value: unknown): URL {
  if (typeof value !== 'string' && !isUrl(value)) {
    throw invalidType('url', 'a string or a URL', value);
  }
  const text = String(value).trim();
  const refuse = (requirement: string): Error => invalidValue('url', requirement, redact(text));
  // Check the scheme first, since `new URL('localhost:3000')` takes `localhost:` for the scheme.
  if (!/^https?:\/\//i.test(text)) throw refuse('a URL that starts with http:// or https://');
  // Do not let `new URL` throw: its error holds the whole input, including any password.
  if (!URL.canParse(text)) {
    const hasRawPassword = /^https?:\/\/.*[#/?\\].*@/is.test(text);
    const hint = '. If it has a password, encode that with encodeURIComponent()';
    throw refuse(`a valid URL${hasRawPassword ? hint : ''}`);
  }
  const url = new URL(text);
  if (url.port === '0') throw refuse('a URL with a port from 1 to 65535');
  return url;
}
