// Whatever patches `http`. `setUp` returns `answer(url, status)` for a mock, `traced()` for a tracer, which
// counts the requests that it has seen, and `proxied()` for a proxy.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { createRequire } from 'node:module';
import { waitForUrl, waitUntil } from 'awaitkit';
import { onEnd, rejection, serve } from './tools.js';

const require = createRequire(import.meta.url);

const nock = (more) => ({
  async setUp(load) {
    const mock = await load();
    return { answer: (url, status) => mock(url).persist().get('/').reply(status) };
  },
  ...more,
});

const msw = (more) => ({
  async setUp(_, alias) {
    const { rest, http: routes } = require(alias);
    const server = require(`${alias}/node`).setupServer();
    server.listen({ onUnhandledRequest: 'bypass', onUnhandledFrame: 'bypass' });
    const handler = (url, status) =>
      rest
        ? rest.get(url, (_request, respond, context) => respond(context.status(status)))
        : routes.get(url, () => new Response(null, { status }));
    return {
      answer: (url, status) => server.use(handler(url, status)),
      close: () => server.close(),
    };
  },
  ...more,
});

/** `start` sends the process's requests through the proxy at `url`. */
const proxy = (start) => ({
  async setUp(load) {
    let count = 0;
    const { url } = await serve((_, response) => {
      count++;
      response.writeHead(502, { connection: 'close' }).end();
    });
    for (const name of Object.keys(process.env)) {
      if (/_proxy$/i.test(name)) delete process.env[name];
    }
    process.env.GLOBAL_AGENT_HTTP_PROXY = url;
    start(await load(), url);
    return { proxied: () => count };
  },
});

const sentry = {
  async setUp(_, alias) {
    let count = 0;
    require(alias).init({
      dsn: 'http://key@localhost/1',
      transport: () => ({ send: async () => ({}), flush: async () => true }),
      integrations: (all) => all.filter(({ name }) => !/^On(Uncaught|Unhandled)/.test(name)),
      beforeBreadcrumb: (breadcrumb) => {
        if (breadcrumb.category === 'http') count++;
        return breadcrumb;
      },
    });
    require('node:http');
    return { traced: () => count };
  },
};

export const ROWS = {
  'nock@13': nock(),
  'nock@14': nock(),
  'nock@15': nock({ oldestNode: 22 }),
  'msw@1': msw(),
  'msw@2': msw(),
  'msw@3': msw({ oldestNode: 22 }),
  'global-agent@3': proxy((module) => module.bootstrap()),
  'global-agent@3 without its global': proxy((module) => module.createGlobalProxyAgent()),
  'global-agent@3 whose agent has been replaced': proxy((module) => {
    module.bootstrap();
    http.globalAgent = new http.Agent();
  }),
  'global-agent@3 with neither its global nor its agent': proxy((module) => {
    module.createGlobalProxyAgent();
    http.globalAgent = new http.Agent();
  }),
  'global-agent@4': proxy((module) => module.bootstrap()),
  'global-tunnel-ng@2': proxy((tunnel, url) => tunnel.initialize(url)),
  'http-proxy-agent@7': proxy(({ HttpProxyAgent }, url) => {
    http.globalAgent = new HttpProxyAgent(url);
  }),
  '@sentry/node@8': sentry,
  '@sentry/node@11': sentry,
  '@opentelemetry/instrumentation-http@0.57': {
    async setUp(_, alias) {
      let count = 0;
      const { HttpInstrumentation } = require(alias);
      new HttpInstrumentation({
        disableIncomingRequestInstrumentation: true,
        requestHook: () => count++,
      }).enable();
      require('node:http');
      return { traced: () => count };
    },
  },
};

/** Starts a server that answers with these statuses in turn, and then never. It must be left no connection. */
async function answering(...statuses) {
  const seen = { requests: 0, open: 0 };
  const { server, url } = await serve((request, response) => {
    seen.requests++;
    seen.open++;
    request.socket.on('close', () => seen.open--);
    if (statuses.length > 0) response.writeHead(statuses.shift(), { connection: 'close' }).end();
  });
  onEnd(async () => {
    try {
      await waitUntil(() => seen.open === 0, { interval: 5, timeout: 5000 });
    } finally {
      server.close().closeAllConnections();
    }
  });
  return { url, seen };
}

export const SCENARIOS = {
  async success() {
    const { url } = await answering(503, 204);
    assert.equal((await waitForUrl(url, { interval: 5 })).status, 204);
  },
  async failure() {
    const { url } = await answering(204);
    const wait = waitForUrl(url, { status: () => assert.fail('refused') });
    assert.equal((await rejection(wait)).message, 'refused');
  },
  async timeout() {
    const { url } = await answering();
    assert.equal((await rejection(waitForUrl(url, { timeout: 200 }))).code, 'ETIMEDOUT');
  },
  async cancel() {
    const { url, seen } = await answering();
    const wait = waitForUrl(url);
    await waitUntil(() => seen.requests > 0, { interval: 5 });
    wait.cancel();
    assert.equal((await rejection(wait)).code, 'ABORT_ERR');
  },
  async 'a mock answers, a tracer sees it, and a proxy does not'({ answer, traced, proxied }) {
    const { url, seen } = await answering(204);
    answer?.(url, 202);
    const before = traced?.();
    const { status } = await waitForUrl(url);
    assert.deepEqual([status, seen.requests], answer ? [202, 0] : [204, 1]);
    if (traced) await waitUntil(() => traced() > before, { interval: 5, timeout: 5000 });
    if (!proxied) return;
    assert.equal(proxied(), 0);
    const [response] = await once(http.get(url), 'response');
    assert.equal(response.resume().statusCode, 502);
  },
};
