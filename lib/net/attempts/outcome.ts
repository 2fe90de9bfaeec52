import { codeOf } from '../../core/errors.js';

/** The kinds of outcome, from the most informative to the least. */
const KINDS = ['answered', 'failed', 'silent', 'refused', 'unroutable'] as const;

/** The error codes with which a machine without IPv6 fails to reach an IPv6 address. */
const NO_IPV6 = ['EADDRNOTAVAIL', 'ENETUNREACH', 'EAFNOSUPPORT'];

/** The result of an attempt that did not resolve the wait. */
export interface Outcome {
  kind: (typeof KINDS)[number];
  /**
   * A description for the message of a timeout. We write it ourselves, because an error's message
   * could reveal secrets of the request.
   */
  text: string;
  /**
   * Set if the failure is permanent, so that retrying is useless. The wait rejects with this error.
   */
  lasting?: Error | undefined;
}

/** The outcome of an attempt that has had no answer. */
export const NO_ANSWER: Outcome = { kind: 'silent', text: 'no answer' };

/** Whether Node's permission model forbids the network. */
export function isForbidden(error: unknown): boolean {
  return codeOf(error) === 'ERR_ACCESS_DENIED';
}

/**
 * Returns the outcome for an inconclusive error, after which we still do not know whether a server
 * is listening.
 */
export function failure(error: Error): Outcome {
  return { kind: 'failed', text: codeOf(error) ?? error.name };
}

/** The outcome of an error on the socket to `address`. */
export function socketFailure(error: Error, address: string): Outcome {
  const { kind, text } = failure(error);
  if (isForbidden(error)) return { kind, text, lasting: error };
  if (text === 'ECONNREFUSED') return { kind: 'refused', text };
  return { kind: address.includes(':') && NO_IPV6.includes(text) ? 'unroutable' : kind, text };
}

/**
 * Picks the outcome that tells the user most. A status of 503 on one address, for example, is more
 * useful than a refusal on another.
 */
export function mostInformative(outcomes: Iterable<Outcome>): Outcome | undefined {
  return [...outcomes].sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))[0];
}
