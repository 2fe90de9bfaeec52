import http from 'node:http';
import { inspect } from 'node:util';
import { waitForUrl } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { takeWarnings } from '../support/leak-guard.js';
import { expectPending, rejection, throwing, until } from '../support/promises.js';
import {
  answering,
  forbidNetwork,
  freePort,
  itWithIpv6,
  listen,
  tcpServer,
  timeoutAfter,
  urlOf,
  V4,
  V6,
  watchSockets,
} from '../support/servers.js';
import { stub } from '../support/stub.js';

const quick = { interval: 5, timeout: 5000 };
const saying = (text) => tcpServer((socket) => socket.once('data', () => socket.write(text)));
const everythingIn = (error) => inspect(error, { depth: null, showHidden: true });

describe('waitForUrl', () => {
  it('waits through refusals and 503s', async () => {
    const port = await freePort();
    const sockets = watchSockets();
    const wait = waitForUrl(new URL(`http://LOCALHOST:${port}/up?a=1#b`), quick);
    await until(() => sockets.length > 4);
    await expectPending(wait);
    const server = answering(503, 503, 200);
    await listen(server, port);
    const result = await wait;
    expect(result).to.have.keys('status', 'headers').and.include({ status: 200 });
    expect(result.headers).to.have.property('date');
    expect(server.requests).to.have.length(3);
    expect(server.requests[0]).to.include({ method: 'GET', url: '/up?a=1' });
    expect(server.requests[0].headers.host).to.equal(`localhost:${port}`);
  });

  itWithIpv6('takes an IPv6 address', async () => {
    const port = await listen(answering(200), undefined, V6);
    expect((await waitForUrl(`http://[::1]:${port}`, quick)).status).to.equal(200);
  });

  for (const [what, status, text] of [
    ['a redirect, and does not follow it', 302, '302 Found\r\nLocation: /next'],
    ['the answer after a 103', 200, '103 Early Hints\r\n\r\nHTTP/1.1 200 OK'],
    ['an answer whose body never ends', 200, '200 OK\r\nTransfer-Encoding: chunked'],
    ['an answer with long headers', 200, `200 OK\r\nA: ${'a'.repeat(20_000)}`],
    ['an upgrade, if asked to', 101, '101 Switching\r\nConnection: upgrade\r\nUpgrade: websocket'],
  ]) {
    it(`gives ${what}`, async () => {
      const url = await urlOf(saying(`HTTP/1.1 ${text}\r\n\r\n`));
      const sockets = watchSockets();
      const options = { ...quick, status: status === 101 ? 101 : undefined };
      expect((await waitForUrl(url, options)).status).to.equal(status);
      expect(sockets.map(({ closed }) => closed)).to.eql([true]);
    });
  }

  for (const [seen, make] of [
    ['status 503', () => answering(503)],
    ['no answer', tcpServer],
    [
      'ECONNRESET',
      () => tcpServer((socket) => socket.once('data', () => socket.resetAndDestroy())),
    ],
    ['an answer that is not HTTP', () => tcpServer((socket) => socket.pipe(socket))],
  ]) {
    it(`times out with "${seen}", and no secret`, async () => {
      const port = await listen(make());
      const options = { interval: 5, headers: { 'x-key': 'secret' } };
      const error = await timeoutAfter(seen, (limit) =>
        waitForUrl(`http://me:secret@localhost:${port}/a?secret`, { ...options, ...limit }),
      );
      expect(error.message).to.include(`http://localhost:${port}/a (last seen: ${seen}`);
      expect(everythingIn(error)).not.to.include('secret');
    });
  }

  it('does not use the global agent, and does call a patched http.request', async () => {
    let calls = 0;
    stub(http.globalAgent, 'options', () => ({ path: 'no-such-socket' }));
    stub(http, 'request', (request) => (options) => {
      calls++;
      return request(options);
    });
    expect((await waitForUrl(await urlOf(answering(200)), quick)).status).to.equal(200);
    expect(calls).to.equal(1);
  });

  it("warns of wait-on's options", async () => {
    await waitForUrl(await urlOf(answering(200)), { ...quick, validateStatus: () => true });
    expect(String(await takeWarnings()))
      .to.include('"validateStatus"')
      .and.include('"status"');
  });

  describe('status', () => {
    for (const status of [401, [401, 403], (code) => code > 400]) {
      it(`may be ${status}`, async () => {
        const url = await urlOf(answering(200, 401));
        expect((await waitForUrl(url, { ...quick, status })).status).to.equal(401);
      });
    }

    it('rejects the wait with what it throws', async () => {
      const error = new Error('mine');
      const wait = waitForUrl(await urlOf(answering(200)), { ...quick, status: throwing(error) });
      expect(await rejection(wait)).to.equal(error);
    });

    it('rejects the wait if it returns a promise', async () => {
      const status = () => Promise.reject(new Error('mine'));
      const error = await rejection(waitForUrl(await urlOf(answering(503)), { ...quick, status }));
      expect(error.message).to.include('returns no promise');
    });
  });

  describe('headers', () => {
    async function sent(headers, credentials = '') {
      const server = answering(200);
      await waitForUrl(`http://${credentials}${V4}:${await listen(server)}`, { ...quick, headers });
      return server.requests[0].headers;
    }

    it('may be a record, whose undefined values are left out', async () => {
      const headers = await sent({ A: 1, b: ['x', 'y'], c: undefined, Host: 'app.test' });
      expect(headers)
        .to.include({ a: '1', b: 'x, y', host: 'app.test' })
        .and.not.have.property('c');
    });

    it('may be a Headers or a Map', async () => {
      expect(await sent(new Headers({ a: '1' }))).to.include({ a: '1' });
      expect(await sent(new Map([['a', '1']]))).to.include({ a: '1' });
    });

    it("carry the URL's credentials, unless they have their own", async () => {
      const basic = `Basic ${Buffer.from('me:é@100%').toString('base64')}`;
      expect(await sent({}, 'me:é%40100%@')).to.include({ authorization: basic });
      expect(await sent({ Authorization: 'mine' }, 'me:x@')).to.include({ authorization: 'mine' });
    });
  });

  describe('given bad arguments', () => {
    const url = 'http://app.test';
    beforeEach(forbidNetwork);

    itRejects([
      [TYPE, 'url', () => waitForUrl(3000)],
      [VALUE, 'url', () => waitForUrl('http://app.test:0')],
      [VALUE, 'options.status', () => waitForUrl(url, { status: [] })],
      [VALUE, 'options.status', () => waitForUrl(url, { status: async () => false })],
      [TYPE, 'options.status', () => waitForUrl(url, { status: '200' })],
      [RANGE, 'options.status', () => waitForUrl(url, { status: [200, 2000] })],
      [TYPE, 'options.headers', () => waitForUrl(url, { headers: { a: null } })],
      [TYPE, 'options.rejectUnauthorized', () => waitForUrl(url, { rejectUnauthorized: 0 })],
    ]);

    for (const text of ['localhost:3000', '127.0.0.1:3000/x', 'ws://app.test']) {
      it(`says that ${text} needs http://`, async () => {
        expect((await rejection(waitForUrl(text))).message)
          .to.include('http://')
          .and.include(text);
      });
    }

    for (const [text, headers] of [
      ['me:secret@app.test/?secret'],
      ['http://me:secret?@app.test'],
      ['http://app.test:99999/?to=me@secret'],
      [url, { a: 'secret\n' }],
      [url, { 'Authorization: secret': '' }],
      [url, 'Authorization: secret'],
      [url, ['Authorization', 'secret']],
    ]) {
      it(`shows no secret of ${text} with headers ${inspect(headers)}`, async () => {
        const error = await rejection(waitForUrl(text, { headers }));
        expect(error.message).to.include(headers ? '"options.headers"' : '"url"');
        expect(everythingIn(error)).not.to.include('secret');
      });
    }
  });
});

describe('a URL that cannot be parsed', () => {
  for (const mark of '#/?') {
    it(`gets a hint if its password has a ${mark}, which stays secret`, async () => {
      const { message } = await rejection(waitForUrl(`http://user:top${mark}secret@localhost/`));
      expect(message)
        .to.include('encodeURIComponent')
        .and.not.match(/top|secret/);
    });
  }

  it('gets no hint without a password', async () => {
    expect((await rejection(waitForUrl('http://local host/'))).message).not.to.include('password');
  });
});
