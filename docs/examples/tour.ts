// Each kind of wait, once, in a temporary folder.
import fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import {
  AbortError,
  all,
  promisify,
  run,
  TimeoutError,
  waitForChange,
  waitForEvent,
} from 'awaitkit';

const folder = await promisify(fs.mkdtemp)(join(tmpdir(), 'awaitkit-'));
console.log(`callback: made the folder ${basename(folder)}`);

const server = createServer().listen(0, '127.0.0.1');
try {
  await waitForEvent(server, 'listening');
  console.log(`event:    listening on port ${Object(server.address()).port}`);

  // A wait is listening when its call returns, so start it first. If the command fails, `all` cancels it.
  const script = 'fs.writeFileSync("hello.txt", "hello")';
  const [changes, { exitCode }] = await all([
    waitForChange(folder),
    run(process.execPath, ['-e', script], { cwd: folder }),
  ]);
  console.log(`process:  the child exited with code ${exitCode}`);
  for (const { type, path } of changes) console.log(`file:     ${type} ${basename(path)}`);

  await waitForEvent(server, 'connection', { timeout: 100 }).catch((error) => {
    if (!(error instanceof TimeoutError)) throw error;
    console.log(`timeout:  ${error.message}`);
  });

  const another = waitForChange(folder);
  another.cancel();
  await another.catch((error) => {
    if (!(error instanceof AbortError)) throw error;
    console.log(`cancel:   ${error.message}`);
  });
} finally {
  server.close();
  fs.rmSync(folder, { recursive: true });
}
