import assert from 'node:assert/strict';
import { promisify, promisifyAll, waitForEvent, type WaitOptions } from 'awaitkit';
import yauzl from 'yauzl';

/** It has one file, whose text is "hello". */
const ZIP = Buffer.from(
  'UEsDBBQAAAAAAAAAIQCGphA2BQAAAAUAAAABAAAAYWhlbGxvUEsBAhQDFAAAAAAAAAAhAIamEDYFAAAABQAAAAEAAAAAAAAAAAAAAIABAAAAAGFQSwUGAAAAAAEAAQAvAAAAJAAAAAAA',
  'base64',
);

export const call = (options: WaitOptions) =>
  promisifyAll(yauzl, options).fromBuffer(ZIP, { lazyEntries: true });
export const check = ({ entryCount }: Awaited<ReturnType<typeof call>>) =>
  assert.equal(entryCount, 1);
export const fail = () => promisifyAll(yauzl).open('absent.zip');
export const failure = /ENOENT/;

export const advice = /^,AwaitkitWarning: .*promisify\(object, 'openReadStream'\)/;
export async function pitfall() {
  const zip = await call({});
  const found = waitForEvent<yauzl.Entry>(zip, 'entry');
  zip.readEntry();
  const stream = await promisify(zip, 'openReadStream')(await found);
  assert.equal(String(await stream.toArray()), 'hello');

  // yauzl goes on to call the callback that it was not given.
  const crashed = new Promise((resolve) => process.setUncaughtExceptionCaptureCallback(resolve));
  // @ts-expect-error: the view leaves its type as it is
  promisifyAll(zip).openReadStream(await found);
  await crashed;
  process.setUncaughtExceptionCaptureCallback(null);
}
