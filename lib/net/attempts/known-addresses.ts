import { net } from './modules.js';

/** Returns the addresses of a host, or `undefined` if the host needs a DNS look-up. */
export function knownAddresses(host: string): string[] | undefined {
  // Try both loopback addresses for `localhost`, since the server may listen on either. Servers
  // also print `::` and `0.0.0.0` as their address, and Windows cannot connect to those, so use
  // loopback there too.
  if (/^localhost\.?$/i.test(host) || host === '::') return ['127.0.0.1', '::1'];
  if (host === '0.0.0.0') return ['127.0.0.1'];
  return net().isIP(host) === 0 ? undefined : [host];
}

/** A host without the brackets that a URL puts around an IPv6 address. */
export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*:.*)\]$/, '$1');
}
