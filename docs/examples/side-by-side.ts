// Runs several commands at once with a name before each line, and stops all at the first failure.
import { cancellable, iterateLines, ProcessError, run } from 'awaitkit';

// The stand-ins for real tools.
const commands = {
  lint: 'console.log("no problems")',
  server: 'console.log("listening"); setTimeout(() => {}, 60_000)',
  test: 'setTimeout(() => { console.error("1 failed"); process.exitCode = 1; }, 1000)',
};

async function runWithPrefix(name: string, code: string, signal: AbortSignal): Promise<void> {
  const command = run(process.execPath, ['-e', code], { signal, buffer: false });
  // If the command fails, the loop throws its error after the last line.
  for await (const line of iterateLines(command)) console.log(`[${name}] ${line}`);
}

try {
  // A failure aborts the signal, and is thrown once the other commands have gone.
  await cancellable((signal) =>
    Promise.all(Object.entries(commands).map(([name, code]) => runWithPrefix(name, code, signal))),
  );
} catch (error) {
  if (!(error instanceof ProcessError)) throw error;
  console.log(`stopped all: one exited with code ${error.exitCode}`);
}
