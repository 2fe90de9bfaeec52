// Rebuilds on each change, and first cancels a build that is still running.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { race, run, watchChanges } from 'awaitkit';

const src = fs.mkdtempSync(join(tmpdir(), 'awaitkit-'));
const main = join(src, 'main.js');

// The stand-in for an editor: a version that is slow to build, and then a quick one.
const versions = ['setTimeout(() => {}, 20_000)', 'console.log("built the second version")'];
function saveNextVersion(): void {
  const text = versions.shift();
  if (text !== undefined) fs.writeFileSync(main, text);
}

try {
  await using batches = watchChanges(src, { include: '**/*.js' });
  saveNextVersion();
  await batches.next();
  for (;;) {
    const code = fs.readFileSync(main, 'utf8');
    saveNextVersion();
    // A build that loses has exited by the next line, so two builds never overlap.
    const { key } = await race({
      built: run(process.execPath, ['-e', code], { stdio: 'inherit', reject: false }),
      changed: batches.next(),
    });
    // A real script would now await the next batch, and go on.
    if (key === 'built') break;
    console.log('cancelled a build');
  }
} finally {
  fs.rmSync(src, { recursive: true });
}
