import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import glob = require('glob');

export const call = (options: WaitOptions) => promisifyAll(glob, options)('package.js?n');
export const check = (paths: Awaited<ReturnType<typeof call>>) =>
  assert.equal(paths.join(), 'package.json');
export const fail = () => promisifyAll(glob)('*', { sync: true });
export const failure = /callback provided to sync glob/;

export const advice = /may take no callback: .*exclude/;
// @ts-expect-error: it takes no callback
export const pitfall = () => promisifyAll(glob, { timeout: 1 }).hasMagic('*', {});
