import { once } from 'node:events';
import net from 'node:net';
import ssh2 from 'ssh2';
import { onEnd } from './leak-guard.js';

/**
 * An ssh server on loopback that lets anyone in, and forwards connections only to itself. It runs nothing:
 * `onCommand(command, exit)` stands in for that. Resolves with its port.
 */
export async function startSshServer(onCommand) {
  const hostKeys = [ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }).private];
  const sockets = new Set();
  const track = (socket) => sockets.add(socket.on('error', () => {})) && socket;

  const protocol = new ssh2.Server({ hostKeys }, (client) => {
    client.on('error', () => {});
    client.on('authentication', (attempt) => attempt.accept());
    client.on('tcpip', (accept) => {
      const channel = accept();
      channel.pipe(track(net.connect(port, '127.0.0.1'))).pipe(channel);
    });
    client.on('session', (accept) =>
      accept().on('exec', (start, _, { command }) => {
        const channel = start();
        onCommand(command, (code) => {
          channel.exit(code);
          channel.end();
        });
      }),
    );
  });
  const server = net.createServer((socket) => protocol.injectSocket(track(socket)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  onEnd(async () => {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), 'close');
  });
  return port;
}
