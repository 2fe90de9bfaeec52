// Gives a child that someone else started a deadline. Waiting only observes; `terminate` kills it.
import { spawn } from 'node:child_process';
import { terminate, TimeoutError, waitForExit } from 'awaitkit';

const child = spawn(process.execPath, ['-e', 'setTimeout(() => {}, 20_000)']);

try {
  await waitForExit(child, { timeout: 200 });
} catch (error) {
  if (!(error instanceof TimeoutError)) throw error;
  console.log('past the deadline');
} finally {
  await terminate(child, { forceAfter: 1000 }); // it does nothing to a child that has exited
}

console.log(await waitForExit(child));
