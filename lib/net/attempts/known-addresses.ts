import { net } from './modules.js';

/** Returns the addresses of a host, or `undefined` if the host needs a DNS look-up. */
export function knownAddresses(host: string): string[] | undefined {
  // A hosts file may map `localhost` to only IPv4 or only IPv6, while the server listens on the
  // other. Servers print the wildcard addresses `::` and `0.0.0.0`, but Windows cannot connect to
  // them, so they are mapped to loopback.
  if (/^localhost\.?$/i.test(host) || host === '::') return ['127.0.0.1', '::1'];
  if (host === '0.0.0.0') return ['127.0.0.1'];
  return net().isIP(host) === 0 ? undefined : [host];
}

/** A host without the brackets that a URL puts around an IPv6 address. */
export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*:.*)\]$/, '$1');
}
