// Starts a server, waits for its ready line, and runs tests against it. However the script ends,
// by success, failure, timeout or Ctrl-C, the server and its descendants end too.
import { run, waitForOutput } from 'awaitkit';

const SERVER = `
  const server = http.createServer((request, response) => response.end('pong'));
  server.listen(0, '127.0.0.1', () => console.log('ready on port', server.address().port));`;
const TESTS = `
  const reply = await fetch(process.argv[1]);
  console.log(await reply.text() === 'pong' ? 'tests passed' : process.exit(1));`;

await using server = run(process.execPath, ['-e', SERVER], { buffer: false });
const [, port] = await waitForOutput(server, /port (\d+)/, { timeout: 30_000 });

const args = ['--input-type=module', '-e', TESTS, `http://127.0.0.1:${port}`];
await run(process.execPath, args, { stdio: 'inherit', timeout: 60_000 });
