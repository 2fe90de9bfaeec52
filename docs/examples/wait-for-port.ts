// Waits until a TCP port accepts connections.
import { type AddressInfo, connect, createServer } from 'node:net';
import { delay, waitForEvent, waitUntil } from 'awaitkit';

async function isOpen(port: number, signal: AbortSignal): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  try {
    await waitForEvent(socket, 'connect', { signal });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') return false;
    throw error;
  } finally {
    socket.destroy();
  }
}

// The stand-in for a slow service: it picks a port, and opens it for good a little later.
const service = createServer().listen(0, '127.0.0.1');
await waitForEvent(service, 'listening');
const { port } = service.address() as AddressInfo;
service.close();
void delay(300).then(() => service.listen(port, '127.0.0.1'));

await waitUntil((signal) => isOpen(port, signal), { interval: 50, timeout: 10_000 });
console.log(`port ${port} is open`);
service.close();
