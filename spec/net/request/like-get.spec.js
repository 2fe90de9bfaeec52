// `http.get` and `https.get` are the judge. Each case runs in a script, since mocks patch Node for good.
import http from 'node:http';
import https from 'node:https';
import { expect } from 'chai';
import { makeCertificate } from '../../support/certificate.js';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { outputOf, scriptArgs } from '../../support/processes.js';
import { answering, freePort, listen, V4 } from '../../support/servers.js';

const nockAnswer = (url, status = 202) =>
  `nock('${url}').persist().get('/').reply(() => [counted(${status})]);`;

const MOCKS = {
  'no mock': { load: '' },
  'nock 14': {
    load: "const { default: nock } = await import('nock');",
    answer: nockAnswer,
  },
  'nock 15': {
    // It needs a function that Node 20 lacks.
    load: `Promise.withResolvers ??= (parts = {}) => Object.assign(parts, { promise: new Promise((resolve, reject) => Object.assign(parts, { resolve, reject })) });
      const { default: nock } = await import('nock-15');`,
    answer: nockAnswer,
  },
  'msw 2': {
    load: `const msw = await import('msw'); const mocks = (await import('msw/node')).setupServer();
      mocks.listen({ onUnhandledRequest: 'bypass' });`,
    answer: (url, status = 202) =>
      `mocks.use(msw.http.get('${url}/', () => new Response(null, { status: counted(${status}) })));`,
  },
};

/** Runs a script that can reach only the port of `url`, and returns the JSON that it prints. */
async function resultOf(url, body, env = {}) {
  const code = `
    import dns from 'node:dns';
    import net from 'node:net';
    // Nothing may connect to any other port, or look a name up.
    const { connect } = net.Socket.prototype;
    net.Socket.prototype.connect = function (...args) {
      const { port } = args.flat()[0];
      if (String(port) !== '${new URL(url).port}') throw new Error('connected to port ' + port);
      return connect.apply(this, args);
    };
    dns.lookup = (name, _, done) => setImmediate(done, Object.assign(new Error(name), { code: 'ENOTFOUND' }));
    let requests = 0;
    const counted = (status) => ++requests && status;
    ${body}`;
  const settings = { env: { ...process.env, ...env }, timeout: 15_000 };
  return JSON.parse(await outputOf(process.execPath, scriptArgs(code), settings));
}

/** The status or error code of Node's own `get` and of `waitForUrl`. */
function outcomes(url, { setUp = '', options = {}, env = {} }) {
  const code = `
    ${setUp}
    const options = ${JSON.stringify(options)};
    const { default: client } = await import('node:${new URL(url).protocol.slice(0, -1)}');
    const get = await new Promise((resolve) =>
      client.get('${url}', { ...options, agent: false }, (response) => resolve(response.resume().statusCode)).on('error', ({ code }) => resolve(code)));
    const ours = await kit.waitForUrl('${url}', { ...options, timeout: 5000 }).then(({ status }) => status, ({ code }) => code);
    console.log(JSON.stringify({ get, ours }));`;
  return resultOf(url, code, env);
}

const both = (outcome) => ({ get: outcome, ours: outcome });
const reply = (_, response) => response.writeHead(204).end();

for (const [name, { load: setUp, answer }] of Object.entries(MOCKS)) {
  needs(...(answer ? ['fetch'] : [])).describe(
    `[heavy] waitForUrl does what get does, with ${name},`,
    () => {
      it('for a real server', async () => {
        const port = await listen(answering(204));
        expect(await outcomes(`http://${V4}:${port}`, { setUp })).to.eql(both(204));
      });

      it('for an untrusted certificate, with NODE_TLS_REJECT_UNAUTHORIZED=0 and without', async () => {
        const url = `https://${V4}:${await listen(https.createServer(makeCertificate('a.test'), reply))}`;
        expect(await outcomes(url, { setUp })).to.eql(both('DEPTH_ZERO_SELF_SIGNED_CERT'));
        expect(await outcomes(url, { setUp, env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } })).to.eql(
          both(204),
        );
      });

      if (answer === undefined) return;

      for (const origin of [`http://${V4}`, 'http://mocked.test', 'https://mocked.test']) {
        it(`for ${origin}, which only the mock answers`, async () => {
          const url = `${origin}:${await freePort()}`;
          expect(await outcomes(url, { setUp: setUp + answer(url) })).to.eql(both(202));
        });
      }

      it('and sends it one request for localhost', async () => {
        const url = `http://localhost:${await freePort()}`;
        const code = `await kit.waitForUrl('${url}'); await kit.delay(200); console.log(requests);`;
        expect(await resultOf(url, setUp + answer(url) + code)).to.equal(1);
      });

      it('and reports its answer for a name that does not resolve', async () => {
        const url = `http://mocked.test:${await freePort()}`;
        const code = `
          const wait = kit.waitForUrl('${url}', { interval: 10 });
          await kit.waitUntil(() => requests > 1);
          const { message } = await kit.cancellable(wait, { timeout: 0 }).catch((error) => error);
          console.log(JSON.stringify(message));`;
        expect(await resultOf(url, setUp + answer(url, 503) + code)).to.include(
          'last seen: status 503',
        );
      });

      it('and settles after its timeout if a server never answers', async () => {
        const port = await listen(http.createServer(() => {}));
        const code = `${setUp} console.log(await kit.waitForUrl('http://${V4}:${port}', { timeout: 300 }).catch(({ code }) => code));`;
        expect(await outputOf(process.execPath, scriptArgs(code), { timeout: 15_000 })).to.equal(
          'ETIMEDOUT\n',
        );
      });
    },
  );
}

needs('fetch').describe('waitForUrl does what get does, with nock 14', () => {
  const { load } = MOCKS['nock 14'];

  it('and disableNetConnect, over TLS', async () => {
    const url = `https://mocked.test:${await freePort()}`;
    const setUp = `${load} nock.disableNetConnect(); ${nockAnswer(url)}`;
    expect(await outcomes(url, { setUp })).to.eql(both(202));
  });

  it('and allowUnmocked', async () => {
    const url = `http://${V4}:${await listen(answering(204))}`;
    const setUp = `${load} nock('${url}', { allowUnmocked: true }).get('/other').reply(202);`;
    expect(await outcomes(url, { setUp })).to.eql(both(204));
  });
});

describe('waitForUrl does what get does', () => {
  it('with a Host header over TLS, which names the server', async () => {
    const certificate = makeCertificate('a.test');
    const names = [];
    const server = https
      .createServer(certificate, reply)
      .on('secureConnection', ({ servername }) => names.push(servername));
    const url = `https://${V4}:${await listen(server)}`;
    const env = { NODE_EXTRA_CA_CERTS: tempFolder()('ca.pem') };
    write(env.NODE_EXTRA_CA_CERTS, certificate.cert);
    expect(await outcomes(url, { env, options: { headers: { Host: 'a.test:8443' } } })).to.eql(
      both(204),
    );
    expect(names).to.eql(['a.test', 'a.test']);
    expect(await outcomes(url, { env })).to.eql(both('ERR_TLS_CERT_ALTNAME_INVALID'));
  });

  it('but says that the name differs, if the certificate is trusted', async () => {
    const certificate = makeCertificate('a.test');
    const url = `https://${V4}:${await listen(https.createServer(certificate, reply))}`;
    const env = { NODE_EXTRA_CA_CERTS: tempFolder()('ca.pem') };
    write(env.NODE_EXTRA_CA_CERTS, certificate.cert);
    const code = `console.log(JSON.stringify(await kit.waitForUrl('${url}').catch(({ message }) => message)));`;
    expect(await resultOf(url, code, env))
      .to.include('different name')
      .and.not.include('NODE_EXTRA');
  });

  it('but goes to the server under global-agent, where get goes to the proxy', async () => {
    const url = `http://${V4}:${await listen(answering(204))}`;
    const env = { GLOBAL_AGENT_HTTP_PROXY: `http://${V4}:${await listen(answering(502))}` };
    const code = `
      import http from 'node:http';
      import { bootstrap } from 'global-agent';
      bootstrap();
      const [reply] = await kit.waitForEvent(http.get('${url}'), 'response', { multiArgs: true });
      console.log(reply.resume().statusCode, (await kit.waitForUrl('${url}', { status: () => true })).status);`;
    expect(
      await outputOf(process.execPath, scriptArgs(code), { env: { ...process.env, ...env } }),
    ).to.equal('502 204\n');
  });

  it('with rejectUnauthorized, which overrides the variable', async () => {
    const url = `https://${V4}:${await listen(https.createServer(makeCertificate('a.test'), reply))}`;
    const settings = {
      env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' },
      options: { rejectUnauthorized: true },
    };
    expect(await outcomes(url, settings)).to.eql(both('DEPTH_ZERO_SELF_SIGNED_CERT'));
  });
});
