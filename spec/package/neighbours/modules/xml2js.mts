import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import xml2js from 'xml2js';

export const answersAtOnce = true;
export const call = (options: WaitOptions) => promisifyAll(xml2js, options).parseString('<a>b</a>');
export const check = (result: Awaited<ReturnType<typeof call>>) => assert.equal(result.a, 'b');
export const fail = () => promisifyAll(new xml2js.Parser()).parseString('<a></b>');
export const failure = /Unexpected close tag/;

export const advice = /has fulfilled its promise and not called back.*exclude/;
// @ts-expect-error: it takes no callback
export const pitfall = () => promisifyAll(xml2js, { timeout: 3000 }).parseStringPromise('<a/>', {});
