import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import resolve from 'resolve';

const basedir = process.cwd();

export const call = (options: WaitOptions) =>
  promisifyAll(resolve, options)('awaitkit', { basedir });
export const check = (path: Awaited<ReturnType<typeof call>>) => assert.match(path, /index\.js$/);
export const fail = () => promisifyAll(resolve)('./absent', { basedir });
export const failure = /Cannot find module/;

export const advice = /may take no callback: .*exclude/;
// @ts-expect-error: it takes no callback
export const pitfall = () => promisifyAll(resolve, { timeout: 1 }).isCore('fs');
