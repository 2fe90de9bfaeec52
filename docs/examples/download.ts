// Waits until a browser has finished a download, in a folder that does not exist yet.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { all, cancellable, delay, waitForFile, waitForRemoval } from 'awaitkit';

const home = fs.mkdtempSync(join(tmpdir(), 'awaitkit-'));
const file = join(home, 'Downloads', 'report.pdf');

async function waitForDownload(signal: AbortSignal): Promise<fs.Stats> {
  // This may be Firefox's empty placeholder, which stays unchanged while a `.part` file grows.
  await waitForFile(file, { stableFor: 500, signal });
  await waitForRemoval(join(dirname(file), '*.part'), { signal });
  return waitForFile(file, { signal });
}

// The stand-in for Firefox.
async function download(signal: AbortSignal): Promise<void> {
  fs.mkdirSync(dirname(file));
  fs.writeFileSync(file, '');
  for (let chunk = 0; chunk < 10; chunk++) {
    fs.appendFileSync(`${file}.part`, Buffer.alloc(1000));
    await delay(100, { signal });
  }
  fs.renameSync(`${file}.part`, file);
}

try {
  // `all` could not cancel the plain promise of an async function.
  const jobs = [cancellable(waitForDownload), cancellable(download)] as const;
  const [{ size }] = await all(jobs, { timeout: 30_000 });
  console.log(`downloaded ${size} bytes`);
} finally {
  fs.rmSync(home, { recursive: true });
}
