// Starts a server, waits until it answers, and runs test suites against it, two at a time. However the
// script ends, by success, failure, a crash of the server or Ctrl-C, nothing is left running.
import { mapAll, run, runMain, waitForOutput, waitForUrl, whileRunning } from 'awaitkit';

// The stand-ins for a server that warms up for a moment, and for a test runner.
const SERVER = `
  let status = 503;
  setTimeout(() => (status = 200), 300);
  const server = http.createServer((request, response) => response.writeHead(status).end());
  server.listen(0, '127.0.0.1', () => console.log('listening on port', server.address().port));`;
const SUITE = `
  http.get(process.argv[1], { agent: false }, ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1));`;

await runMain(async (signal) => {
  const server = run(process.execPath, ['-e', SERVER], { buffer: false });

  await whileRunning(
    server,
    async (signal) => {
      const [, port] = await waitForOutput(server, /port (\d+)/, { signal, timeout: 30_000 });
      const url = `http://localhost:${port}`;
      const { status } = await waitForUrl(url, { signal, timeout: 30_000 });
      console.log(`the server answers ${status}`);

      const results = await mapAll(
        ['login', 'search', 'checkout'],
        (suite, { signal }) =>
          run(process.execPath, ['-e', SUITE, `http://127.0.0.1:${port}/${suite}`], { signal }),
        { concurrency: 2, signal },
      );
      console.log(`${results.length} suites passed`);
    },
    { signal },
  );
});
console.log('the server has stopped');
