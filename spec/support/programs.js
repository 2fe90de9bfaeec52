// Node programs for `node -e`, to stand in for the commands that users run.

/** Runs Node with its own arguments, and passes SIGTERM on, as npm does. */
export const FORWARDER = `
  const child = child_process.spawn(process.execPath, process.argv.slice(1), { stdio: 'inherit' });
  process.on('SIGTERM', () => child.kill());`;

/** Takes 400 ms to save after a signal, and dies of a second one. It logs to the file in its argument. */
export const STUBBORN_SERVER = `
  const log = (text) => fs.appendFileSync(process.argv[1], text);
  const idle = setTimeout(() => {}, 25_000);
  const stop = (signal) => {
    for (const name of ['SIGTERM', 'SIGINT']) process.off(name, stop);
    log(signal);
    setTimeout(() => log(' saved') ?? clearTimeout(idle), 400);
  };
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, stop);
  console.log('ready', process.pid);`;
