import { execFileSync } from 'node:child_process';
import http from 'node:http';
import net from 'node:net';
import { waitForPort, waitForUrl } from 'awaitkit';
import { expect } from 'chai';
import { onEnd } from '../../support/leak-guard.js';
import { needs } from '../../support/needs.js';
import { rejection, sleep, until } from '../../support/promises.js';
import {
  answering,
  failingSocket,
  freePort,
  itWithIpv6,
  listen,
  stubLookups,
  tcpServer,
  timeoutAfter,
  timeoutOf,
  urlOf,
  V4,
  V6,
  watchSockets,
} from '../../support/servers.js';

const quick = { interval: 5, timeout: 10_000 };

describe('the attempts of a network wait', () => {
  it('are repeated after one second without an answer, then after two', async () => {
    const starts = [];
    const server = http.createServer((_, response) => {
      starts.push(performance.now());
      const timer = setTimeout(() => response.end(), 1300);
      onEnd(() => clearTimeout(timer));
    });
    await waitForUrl(await urlOf(server), quick);
    expect(starts).to.have.length(2);
    expect(starts[1] - starts[0]).to.be.above(800);
  });

  it('stay open, so that a server which takes 4.5 s to answer is found by the first', async () => {
    let count = 0;
    const server = http.createServer((_, response) => {
      const timer = setTimeout((status) => response.writeHead(status).end(), 4500, 200 + count++);
      onEnd(() => clearTimeout(timer));
    });
    expect((await waitForUrl(await urlOf(server), { timeout: 10_000 })).status).to.equal(200);
  });

  it('are three at most for a server that never answers, and none after the wait [heavy]', async () => {
    const port = await listen(tcpServer((socket) => socket.resume()));
    const openAtEach = [];
    const sockets = watchSockets(
      () => void openAtEach.push(sockets.filter(({ destroyed }) => !destroyed).length + 1),
    );
    const wait = waitForUrl(`http://${V4}:${port}`, { interval: 5 });
    await until(() => sockets.length === 5, 30_000);
    await wait[Symbol.asyncDispose]();
    expect(openAtEach).to.eql([1, 2, 3, 3, 3]);
    expect(sockets.filter(({ closed }) => !closed)).to.eql([]);
  }).timeout(40_000);

  it('end soon after the timeout, even on a socket that never closes', async () => {
    const port = await freePort();
    watchSockets(() => Object.assign(new net.Socket(), { destroy() {} }));
    await timeoutOf(waitForPort(port, { timeout: 5 }));
  });

  it('stop at once if the permission model forbids the network', async () => {
    const port = await freePort();
    watchSockets(() => failingSocket('ERR_ACCESS_DENIED'));
    stubLookups('ERR_ACCESS_DENIED');
    const waits = [
      waitForPort(port),
      waitForUrl(`http://${V4}:${port}`),
      waitForPort(port, { host: 'db.test' }),
    ];
    for (const error of await Promise.all(waits.map(rejection))) {
      expect(error.code).to.equal('ERR_ACCESS_DENIED');
    }
  });

  it('get no more time for having been answered', async () => {
    let count = 0;
    const server = http.createServer((_, response) => {
      if (++count !== 6) response.writeHead(count < 6 ? 503 : 200).end();
    });
    await waitForUrl(await urlOf(server), quick);
    expect(count).to.equal(7);
  });

  it('keep their interval', async () => {
    const server = answering(503);
    const wait = waitForUrl(await urlOf(server), { interval: 60_000 });
    await until(() => server.requests.length > 0);
    await sleep(200);
    await wait[Symbol.asyncDispose]();
    expect(server.requests).to.have.length(1);
  });

  for (const [fault, make] of [
    ['hangs', tcpServer],
    ['answers 503', () => answering(503)],
  ]) {
    itWithIpv6(`go on at one address while another ${fault}`, async () => {
      const port = await listen(make());
      await listen(answering(503, 503, 503, 204), port, V6);
      const wait = waitForUrl(`http://localhost:${port}`, { ...quick, timeout: 900 });
      expect((await wait).status).to.equal(204);
    });
  }

  it('try every address of a name that resolves late', async () => {
    const port = await listen(tcpServer());
    const names = stubLookups('ENOTFOUND', null, [], [V6, V4]);
    await waitForPort(port, { ...quick, host: 'db.test' });
    expect(names).to.eql(Array(4).fill('db.test'));
  });

  it('connect nowhere if a look-up is answered after the end', async () => {
    const port = await freePort();
    stubLookups([V4]);
    const sockets = watchSockets();
    waitForPort(port, { host: 'db.test' }).cancel();
    await sleep(20);
    expect(sockets).to.eql([]);
  });

  needs('/proc').it('take a socket that connects to itself for no server', async () => {
    const port = await freePort();
    watchSockets((options, connect) => connect({ ...options, localAddress: V4, localPort: port }));
    const once = { interval: 60_000 };
    await timeoutAfter('to itself', (limit) => waitForPort(port, { ...once, ...limit, host: V4 }));
    await timeoutAfter('to itself', (limit) =>
      waitForUrl(`http://${V4}:${port}`, { ...once, ...limit }),
    );
    await waitForPort(port, { ...once, host: V4, closed: true });
    expect(await listen(tcpServer(), port)).to.equal(port);
  });

  for (const scheme of ['http', 'https']) {
    it(`have closed their ${scheme} sockets when a cancelled wait rejects`, async () => {
      let heard = false;
      const port = await listen(tcpServer((socket) => socket.on('data', () => (heard = true))));
      const sockets = watchSockets();
      for (const isReady of [() => true, () => heard]) {
        const wait = waitForUrl(`${scheme}://localhost:${port}`, quick);
        await until(isReady);
        wait.cancel();
        expect((await rejection(wait)).name).to.equal('AbortError');
        expect(new Set(sockets.map(({ closed }) => closed))).to.eql(new Set([true]));
      }
    });
  }

  it('do not start if the signal has aborted', async () => {
    const sockets = watchSockets();
    const signal = AbortSignal.abort('stop');
    expect(await rejection(waitForPort(await freePort(), { signal }))).to.equal('stop');
    expect(sockets).to.eql([]);
  });

  it('need modules that importing the package does not load', () => {
    const script = `
      const before = new Set(process.moduleLoadList);
      require('awaitkit');
      const loaded = process.moduleLoadList.filter((name) => !before.has(name));
      console.log(JSON.stringify(loaded.filter((name) => / (net|https?|tls|dns)$/.test(name))));`;
    expect(JSON.parse(execFileSync(process.execPath, ['-e', script]))).to.eql([]);
  });
});
