import https from 'node:https';
import tls from 'node:tls';
import { waitForUrl } from 'awaitkit';
import { expect } from 'chai';
import { makeCertificate } from '../../support/certificate.js';
import { rejection } from '../../support/promises.js';
import { answering, listen, tcpServer, timeoutAfter, urlOf, V4 } from '../../support/servers.js';
import { stub } from '../../support/stub.js';

const quick = { interval: 5, timeout: 5000 };

describe('waitForUrl over TLS', () => {
  const issuer = makeCertificate('authority.test');
  const trustIssuer = () =>
    stub(tls, 'connect', (connect) => (options) => connect({ ...options, ca: issuer.cert }));
  const secureServer = ({ key, cert }) =>
    https.createServer({ key, cert }, ({ socket }, response) => {
      response.setHeader('x-name', String(socket.servername)).end();
    });

  it('names the host to a server that it trusts', async () => {
    trustIssuer();
    const port = await listen(secureServer(makeCertificate('localhost', { issuer })));
    const { headers } = await waitForUrl(`https://localhost:${port}`, quick);
    expect(headers['x-name']).to.equal('localhost');
  });

  for (const [code, name, options] of [
    ['DEPTH_ZERO_SELF_SIGNED_CERT', 'localhost'],
    ['CERT_HAS_EXPIRED', 'localhost', { issuer, daysLeft: -1 }],
    ['ERR_TLS_CERT_ALTNAME_INVALID', 'other.test', { issuer }],
    ['UNABLE_TO_VERIFY_LEAF_SIGNATURE', 'localhost', { issuer: makeCertificate('unknown.test') }],
  ]) {
    it(`rejects with ${code}, unless told not to`, async function theCaller() {
      trustIssuer();
      const port = await listen(secureServer(makeCertificate(name, options)));
      const error = await rejection(waitForUrl(`https://localhost:${port}`, quick));
      expect(error.code).to.equal(code);
      expect(error.message).to.include('rejectUnauthorized');
      expect(error.stack).to.include('theCaller');
      const wait = waitForUrl(`https://${V4}:${port}`, { ...quick, rejectUnauthorized: false });
      expect((await wait).status).to.equal(200);
    });
  }

  it('tries again after a handshake that is cut short', async () => {
    const server = secureServer(issuer);
    let count = 0;
    const port = await listen(
      tcpServer((socket) => (++count < 3 ? socket.destroy() : server.emit('connection', socket))),
    );
    await waitForUrl(`https://${V4}:${port}`, { ...quick, rejectUnauthorized: false });
    expect(count).to.equal(3);
  });

  it('says to use http:// for a server that answers without TLS', async () => {
    const error = await rejection(
      waitForUrl(`https://${V4}:${await listen(answering(200))}`, quick),
    );
    expect(error.code).to.equal('EPROTO');
    expect(error.message).to.include('Use http://');
  });

  it('says to use https:// for a server that answers with a TLS alert', async () => {
    const alert = Buffer.from('15030100020246', 'hex');
    const url = await urlOf(tcpServer((socket) => socket.once('data', () => socket.end(alert))));
    expect((await rejection(waitForUrl(url, quick))).message).to.include('Use https://');
  });

  it('suggests https:// at the timeout for a server that only hangs up', async () => {
    const url = await urlOf(tcpServer((socket) => socket.once('data', () => socket.end())));
    await timeoutAfter('use https://', (limit) => waitForUrl(url, limit));
  });
});
