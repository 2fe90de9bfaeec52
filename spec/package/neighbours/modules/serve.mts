import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';

/** Has a server listen on a loopback port, without keeping the process alive. Returns the port. */
export async function serve(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return (server.address() as AddressInfo).port;
}
