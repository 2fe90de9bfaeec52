import fs from 'node:fs';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import tmp from 'tmp';

export const call = (options: WaitOptions) => promisifyAll(tmp, options).dir();
export const check = (path: Awaited<ReturnType<typeof call>>) => fs.rmdirSync(path);
export const fail = () => promisifyAll(tmp).file({ template: 'no placeholder' });
export const failure = /Invalid template/;
