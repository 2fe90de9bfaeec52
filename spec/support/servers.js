import dns from 'node:dns';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { networkInterfaces } from 'node:os';
import tls from 'node:tls';
import { cancellable, TimeoutError } from 'awaitkit';
import { expect } from 'chai';
import { fakeClock } from './fake-clock.js';
import { onEnd } from './leak-guard.js';
import { rejection, until } from './promises.js';
import { stub, systemError } from './stub.js';

export const V4 = '127.0.0.1';
export const V6 = '::1';

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === V6);

/** `it`, for a spec that listens on ::1. */
export const itWithIpv6 = (title, body) =>
  hasIpv6 ? it(title, body) : it.skip(`${title} (needs IPv6)`, body);

/** A port that the system has just found free on both loopback addresses. */
export async function freePort() {
  for (let tries = 0; tries < 20; tries++) {
    const servers = [net.createServer(), net.createServer()];
    await once(servers[0].listen(0, V4), 'listening');
    const { port } = servers[0].address();
    const isFree =
      !hasIpv6 || (await once(servers[1].listen(port, V6), 'listening').catch(() => false));
    await Promise.all(servers.map((server) => once(server.close(), 'close')));
    if (isFree) return port;
  }
  return expect.fail('found no free port');
}

/** Makes a server listen until the spec ends, and gives its port. */
export async function listen(server, port, host = V4) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(port ?? (await freePort()), host), 'listening');
  onEnd(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/** A TCP server whose sockets may fail. */
export const tcpServer = (onSocket = () => {}) =>
  net.createServer((socket) => onSocket(socket.on('error', () => {})));

/** An HTTP server that gives these statuses in turn, then repeats the last. It keeps its `requests`. */
export function answering(...statuses) {
  const requests = [];
  const server = http.createServer((request, response) => {
    response.writeHead(statuses[requests.push(request) - 1] ?? statuses.at(-1)).end();
  });
  return Object.assign(server, { requests });
}

/** Makes a server listen, and gives its URL. */
export const urlOf = async (server) => `http://${V4}:${await listen(server)}/`;

/** Lists the sockets of `net.connect` and `tls.connect`. `divert` may give one in place of the real one. */
export function watchSockets(divert = () => {}) {
  const sockets = [];
  for (const module of [net, tls]) {
    stub(module, 'connect', (connect) => (options) => {
      sockets.push(divert(options, connect) ?? connect(options));
      return sockets.at(-1);
    });
  }
  return sockets;
}

/** A socket that fails to connect. */
export const failingSocket = (code) => new net.Socket().destroy(systemError(code));

/** Answers look-ups in turn, then as the last: with addresses, an error code or, for `null`, never. */
export function stubLookups(...answers) {
  const names = [];
  stub(dns, 'lookup', (lookup) => (name, options, callback) => {
    // `listen` passes its address through here, which needs no resolver.
    if (net.isIP(name)) return lookup(name, options, callback);
    const answer = answers[Math.min(names.push(name), answers.length) - 1];
    if (answer === null) return;
    setImmediate(() => {
      if (typeof answer === 'string') return callback(systemError(answer));
      const found = answer.map((address) => ({ address }));
      callback(null, found);
    });
  });
  return names;
}

/** Fails a spec that connects anywhere, or looks anything up. */
export function forbidNetwork() {
  stub(dns, 'lookup', () => () => expect.fail('looked up a name'));
  watchSockets(() => expect.fail('connected'));
}

/** The message with which a wait times out. */
export async function timeoutOf(wait) {
  const error = await rejection(wait);
  expect(error).to.be.instanceOf(TimeoutError);
  return error.message;
}

/** Starts a wait with a `timeout` on a fake clock, which passes once the wait has seen `text`. Returns its error. */
export async function timeoutAfter(text, start) {
  const clock = fakeClock();
  const wait = start({ timeout: 9000 });
  await until(async () => {
    const peek = cancellable(wait, { timeout: 0, cancelInputs: false });
    clock.tick(0);
    return (await timeoutOf(peek)).includes(text);
  });
  clock.tick(9000);
  clock.uninstall();
  expect(await timeoutOf(wait)).to.include(text);
  return rejection(wait);
}
