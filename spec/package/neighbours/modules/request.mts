import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import request from 'request';
import { serve } from './serve.mjs';

const server = createServer((_, response) =>
  response.writeHead(204, { connection: 'close' }).end(),
);
const url = `http://127.0.0.1:${await serve(server)}`;

export const call = (options: WaitOptions) =>
  promisifyAll(request, options).get(url, { proxy: false });
export const check = ({ statusCode }: Awaited<ReturnType<typeof call>>) =>
  assert.equal(statusCode, 204);
export const fail = () => promisifyAll(request)('no scheme');
export const failure = /Invalid URI/;
