import type { KnownOptions } from '../core/arguments/unknown-options.js';

/** Hints for users who pass an option of the `wait-on` package or of Node's own network clients. */
const FOREIGN = {
  delay: 'Await delay() first',
  window: 'The first good answer ends the wait',
  reverse: 'Use waitForPort() with "closed"',
  validateStatus: 'Use waitForUrl() with "status"',
  strictSSL: 'Use waitForUrl() with "rejectUnauthorized"',
  auth: 'Use waitForUrl() with credentials in the URL, or in "headers"',
  followRedirect: 'No redirect is followed. Give waitForUrl() the final URL, or a "status"',
  closed: 'Use waitForPort() with "closed"',
  status: 'Use waitForUrl() with "status"',
  host: 'Put it in the URL',
  ca: 'Name your authority in NODE_EXTRA_CA_CERTS',
  cert: 'No client certificate is sent',
  method: 'Every request is a GET',
  hostname: 'Use waitForPort() with "host"',
  proxy: 'No proxy is used',
  httpTimeout: 'An attempt is given more time whenever it has no answer',
  tcpTimeout: 'An attempt is given more time whenever it has no answer',
};

/** The options of `waitForPort`. */
export const PORT_OPTIONS: KnownOptions = {
  caller: 'waitForPort',
  own: ['interval', 'host', 'closed'],
  foreign: FOREIGN,
};

/** The options of `waitForUrl`. */
export const URL_OPTIONS: KnownOptions = {
  caller: 'waitForUrl',
  own: ['interval', 'status', 'headers', 'rejectUnauthorized'],
  foreign: FOREIGN,
};
