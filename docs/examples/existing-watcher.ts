// An fs.FSWatcher that you already have is an emitter. Waiting on it leaves it open.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { all, waitForEvent } from 'awaitkit';

// On Windows, a raw fs.watch can abort Node if its path has a short (8.3) name.
const folder = fs.mkdtempSync(join(fs.realpathSync.native(tmpdir()), 'awaitkit-'));

async function save(): Promise<void> {
  fs.writeFileSync(join(folder, 'other.txt'), '');
  fs.writeFileSync(join(folder, 'config.json'), '{}');
}

let watcher: fs.FSWatcher | undefined;
try {
  watcher = fs.watch(folder);
  const seen = waitForEvent(watcher, 'change', {
    multiArgs: true,
    filter: ([, name]) => name === 'config.json',
    timeout: 10_000,
  });
  // If the save fails, `all` cancels the wait.
  const [[, name]] = await all([seen, save()]);
  console.log(`saw ${String(name)}`);
} finally {
  watcher?.close();
  fs.rmSync(folder, { recursive: true });
}
