// Waits until another program has finished writing a file, in a folder that does not exist yet.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { delay, waitForFile } from 'awaitkit';

const home = fs.mkdtempSync(join(tmpdir(), 'awaitkit-'));
const file = join(home, 'Downloads', 'report.pdf');

const finished = waitForFile(file, { stableFor: 500, timeout: 30_000 });

// The stand-in for a browser.
fs.mkdirSync(dirname(file));
for (let chunk = 0; chunk < 10; chunk++) {
  fs.appendFileSync(file, Buffer.alloc(1000));
  await delay(30);
}

console.log(`downloaded ${(await finished).size} bytes`);
fs.rmSync(home, { recursive: true });
