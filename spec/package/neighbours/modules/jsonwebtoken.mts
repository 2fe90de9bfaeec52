import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import jwt from 'jsonwebtoken';

export const call = (options: WaitOptions) =>
  promisifyAll(jwt, options).sign({ sub: 'ada' }, 'secret');
export const check = async (token: Awaited<ReturnType<typeof call>>) =>
  assert.equal((await promisifyAll(jwt).verify(token, 'secret')).sub, 'ada');
export const fail = () => promisifyAll(jwt).verify('not a token', 'secret');
export const failure = /malformed/;

// `decode` has a parameter left, so only its type and the manual say that it takes no callback.
export const advice = /waiting for the callback of decode$/;
// @ts-expect-error: it takes no callback
export const pitfall = async () => promisifyAll(jwt, { timeout: 1 }).decode(await call({}));
