// Starts a server from node_modules/.bin, waits until it is ready, checks it, and leaves nothing.
// Run it in a project that has esbuild, as this one does.
import { run, waitForOutput } from 'awaitkit';

let address: string;
{
  await using server = run('esbuild', ['--servedir=.', '--serve=127.0.0.1:0'], {
    preferLocal: true,
    stdin: 'pipe', // esbuild quits when its stdin is closed
    buffer: false,
  });
  [address] = await waitForOutput(server, /http:\/\/127\.0\.0\.1:\d+/, { timeout: 30_000 });

  const check =
    'fetch(process.argv[1]).then((reply) => console.log("the server answered", reply.status))';
  await run(process.execPath, ['-e', check, `${address}/package.json`], {
    stdout: ['pipe', 'inherit'],
    timeout: 30_000,
  });
}

const isUp = await fetch(address).then(Boolean, () => false);
console.log(isUp ? 'it is still up' : 'it has gone');
