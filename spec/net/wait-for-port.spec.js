import net from 'node:net';
import { waitForPort } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { takeWarnings } from '../support/leak-guard.js';
import { expectPending, rejection, until } from '../support/promises.js';
import {
  failingSocket,
  forbidNetwork,
  freePort,
  itWithIpv6,
  listen,
  stubLookups,
  tcpServer,
  timeoutAfter,
  timeoutOf,
  V4,
  V6,
  watchSockets,
} from '../support/servers.js';

describe('waitForPort', () => {
  it('resolves once a late server listens, given a string of digits', async () => {
    const port = await freePort();
    const sockets = watchSockets();
    const wait = waitForPort(String(port), { interval: 5, timeout: 5000 });
    await until(() => sockets.length > 4);
    await expectPending(wait);
    await listen(tcpServer(), port);
    expect(await wait).to.equal(undefined);
  });

  for (const [host, address] of [
    ['LocalHost', V4],
    ['0.0.0.0', V4],
    ['localhost', V6],
    ['::1', V6],
    ['[::1]', V6],
    ['::', V6],
  ]) {
    (address === V6 ? itWithIpv6 : it)(`finds ${host} on ${address}, with no look-up`, async () => {
      const names = stubLookups('ENOTFOUND');
      await waitForPort(await listen(tcpServer(), undefined, address), { host, timeout: 5000 });
      expect(names).to.eql([]);
    });
  }

  it('says what a timeout last saw, and where it was awaited', async function theCaller() {
    const port = await freePort();
    try {
      await waitForPort(port, { timeout: 500 });
      expect.fail('resolved');
    } catch (error) {
      expect(error.message).to.include(
        `port ${port} on localhost to open (last seen: ECONNREFUSED)`,
      );
      expect(error.stack).to.include('theCaller');
    }
  });

  it('does not reset a server that greets and has no error handler', async () => {
    const ends = [];
    const server = net.createServer((socket) => {
      socket.on('close', (hadError) => ends.push(hadError)).write('220 ready\r\n');
    });
    const port = await listen(server);
    for (let count = 0; count < 20; count++) await waitForPort(port, { timeout: 5000 });
    await until(() => ends.length === 20);
    expect(ends).not.to.include(true);
  });

  it('closes its socket though the server keeps its own side open', async () => {
    const sockets = watchSockets();
    await waitForPort(await listen(net.createServer({ allowHalfOpen: true })), { host: V4 });
    expect(sockets.map(({ closed }) => closed)).to.eql([true]);
  });

  it("warns of wait-on's options and of near misses", async () => {
    await waitForPort(await listen(tcpServer()), { reverse: true, close: true, timeout: 5000 });
    const [first, second] = (await takeWarnings()).map(String);
    expect(first).to.include('"reverse"').and.include('"closed"');
    expect(second).to.include('"close"').and.include('"closed"');
  });

  describe('with closed', () => {
    const closed = { closed: true, interval: 5, timeout: 5000 };
    const timesOutWith = (text, port, host) =>
      timeoutAfter(text, (limit) => waitForPort(port, { ...closed, ...limit, host }));

    for (const address of [V4, V6]) {
      (address === V6 ? itWithIpv6 : it)(`waits for a server on ${address} to stop`, async () => {
        const server = tcpServer();
        const port = await listen(server, undefined, address);
        await timesOutWith('still open', port);
        const wait = waitForPort(port, closed);
        await expectPending(wait);
        server.close();
        await wait;
      });
    }

    for (const code of ['EADDRNOTAVAIL', 'ENETUNREACH', 'EAFNOSUPPORT']) {
      it(`takes ${code} on ::1 for a machine with no IPv6`, async () => {
        const sockets = watchSockets(({ host }) => (host === V6 ? failingSocket(code) : undefined));
        await waitForPort(await freePort(), closed);
        expect(sockets).to.have.length(2);
      });
    }

    for (const code of ['EMFILE', 'ECONNRESET', 'ENETUNREACH']) {
      it(`does not take ${code} on 127.0.0.1 for a refusal`, async () => {
        watchSockets(({ host }) => (host === V4 ? failingSocket(code) : undefined));
        await timesOutWith(code, await freePort());
      });
    }

    it('does not take a machine that it has no route to for closed', async () => {
      watchSockets(() => failingSocket('ENETUNREACH'));
      await timesOutWith('ENETUNREACH', await freePort(), '2001:db8::1');
    });

    it('does not take a hang for a refusal', async () => {
      watchSockets(({ host }) => (host === V6 ? new net.Socket() : undefined));
      const wait = waitForPort(await freePort(), { ...closed, timeout: 500 });
      expect(await timeoutOf(wait)).to.include('no answer');
    });

    it('does not take a name that does not resolve for a refusal', async () => {
      stubLookups('ENOTFOUND');
      await timesOutWith('ENOTFOUND', await freePort(), 'db.test');
    });
  });

  describe('given bad arguments', () => {
    beforeEach(forbidNetwork);

    itRejects([
      [RANGE, 'port', () => waitForPort(0)],
      [RANGE, 'port', () => waitForPort('70000')],
      [RANGE, 'port', () => waitForPort(NaN)],
      [RANGE, 'port', () => waitForPort(1.5)],
      [TYPE, 'port', () => waitForPort(undefined)],
      [VALUE, 'port', () => waitForPort('80x')],
      [VALUE, 'options.host', () => waitForPort(1, { host: '' })],
      [VALUE, 'options.host', () => waitForPort(1, { host: 'localhost:1' })],
      [TYPE, 'options.host', () => waitForPort(1, { host: 1 })],
      [TYPE, 'options.closed', () => waitForPort(1, { closed: 'yes' })],
      [RANGE, 'options.interval', () => waitForPort(1, { interval: -1 })],
    ]);

    it('sends a URL to waitForUrl, without showing its password', async () => {
      const error = await rejection(waitForPort(1, { host: 'http://me:secret@db.test' }));
      expect(error.message).to.include('waitForUrl').and.not.include('secret');
    });
  });
});
