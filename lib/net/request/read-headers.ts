import { argumentError } from '../../core/arguments/checks.js';
import { isRecord } from '../../core/host/realms.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { http } from '../attempts/modules.js';

/** Request headers that have been validated. */
export type RequestHeaders = Record<string, string | string[]>;

/** Returns the headers to send: the defaults that the URL implies, overridden by the caller's. */
export function readHeaders(url: URL, input: unknown): RequestHeaders {
  // Send an Accept header, because some development servers do not serve their index page without
  // one.
  const headers: RequestHeaders = { host: url.host, accept: '*/*' };
  if (url.username || url.password) headers.authorization = basicAuthorization(url);
  for (const [name, value] of entriesOf(input)) {
    if (value === undefined) continue;
    checkName(name);
    headers[name.toLowerCase()] = Array.isArray(value)
      ? value.map((each) => readValue(name, each))
      : readValue(name, value);
  }
  return headers;
}

function basicAuthorization({ username, password }: URL): string {
  // Decode the credentials byte by byte, because `decodeURIComponent` would throw on a lone `%`.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}

/**
 * Creates the error for bad headers. Unlike other argument errors, it describes the value and never
 * quotes it, since a header may hold a secret.
 */
function badHeaders(fault: 'TYPE' | 'VALUE', requirement: string, received: string): TypeError {
  const message = `"options.headers" must ${requirement}. Received ${received}`;
  return argumentError(TypeError, `ERR_INVALID_ARG_${fault}`, message);
}

function entriesOf(input: unknown): unknown[][] {
  if (hasMethod(input, Symbol.iterator)) {
    const entries = [...(input as Iterable<unknown>)];
    if (entries.every((each): each is unknown[] => Array.isArray(each))) return entries;
  } else if (isRecord(input)) {
    return Object.entries(input);
  }
  throw badHeaders('TYPE', 'be a record, a Headers or a Map', `another ${typeof input} value`);
}

function checkName(name: unknown): asserts name is string {
  try {
    http().validateHeaderName(name as string);
  } catch {
    // Do not quote the name: it may be a whole header line, including a secret value.
    throw badHeaders('VALUE', 'have names that are HTTP tokens', 'a name that is not one');
  }
}

function readValue(name: string, value: unknown): string {
  if (typeof value !== 'string' && typeof value !== 'number') {
    throw badHeaders('TYPE', 'have strings or numbers as values', `another type for "${name}"`);
  }
  try {
    http().validateHeaderValue(name, String(value));
  } catch {
    const requirement = 'have no line break, control or non-Latin-1 character in a value';
    throw badHeaders('VALUE', requirement, `one in "${name}"`);
  }
  return String(value);
}
