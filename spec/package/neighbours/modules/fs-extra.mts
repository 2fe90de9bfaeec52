import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import fs from 'fs-extra';

export const call = (options: WaitOptions) => promisifyAll(fs, options).pathExists('package.json');
export const check = (exists: Awaited<ReturnType<typeof call>>) =>
  assert.equal(exists satisfies boolean, true);
export const fail = () => promisifyAll(fs).readJson('absent.json');
export const failure = /ENOENT/;
