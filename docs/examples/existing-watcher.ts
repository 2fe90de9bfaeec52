// An fs.FSWatcher that you already have is an emitter. Waiting on it leaves it open.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { waitForEvent } from 'awaitkit';

const folder = fs.mkdtempSync(join(tmpdir(), 'awaitkit-'));
const watcher = fs.watch(folder);

const seen = waitForEvent(watcher, 'change', {
  multiArgs: true,
  filter: ([, name]) => name === 'config.json',
  timeout: 10_000,
});
fs.writeFileSync(join(folder, 'other.txt'), '');
fs.writeFileSync(join(folder, 'config.json'), '{}');

const [, name] = await seen;
console.log(`saw ${String(name)}`);

watcher.close();
fs.rmSync(folder, { recursive: true });
