// Node programs for `node -e`, to stand in for the commands that users run.
import fs from 'node:fs';
import { join } from 'node:path';
import { delay, run } from 'awaitkit';
import { write } from './folders.js';

/** Runs Node with its own arguments, and passes SIGTERM on, as npm does. */
export const FORWARDER = `
  process.on('SIGTERM', () => child.kill());
  const child = child_process.spawn(process.execPath, process.argv.slice(1), { stdio: 'inherit' });`;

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

/** Stays until it is ended. */
export const IDLE = 'setTimeout(() => {}, 25_000);';

/** Prints the numbers from 1 to its argument, one on each line. */
export const SEQ = `
  const last = Number(process.argv[1]);
  stream.Readable.from(function* () {
    for (let from = 1; from <= last; from += 1000) {
      yield Array.from({ length: Math.min(1000, last - from + 1) }, (_, index) => from + index + '\\n').join('');
    }
  }()).pipe(process.stdout);`;

/** Prints "y" lines until it cannot. */
export const YES = `
  const write = () => process.stdout.write('y\\n'.repeat(8192), (error) => error || setImmediate(write));
  write();`;

/** Copies its input. */
export const CAT = 'process.stdin.pipe(process.stdout);';

/** Prints how many lines its input has. */
export const COUNT_LINES = `
  let count = 0;
  process.stdin.on('data', (chunk) => (count += String(chunk).split('\\n').length - 1));
  process.stdin.on('end', () => console.log(count));`;

/** Runs one of these programs, or any other. */
export function node(code, ...rest) {
  const args = Array.isArray(rest[0]) ? rest.shift() : [];
  return run(process.execPath, ['-e', code, '--', ...args], ...rest);
}

/** Puts a Node program in a project's `node_modules/.bin`, as npm would. Gives the file to run. */
export function installTool(project, name, code) {
  const file = join(project, 'node_modules', '.bin', name);
  write(
    file,
    `#!${process.execPath}\nconst child_process = require('node:child_process');\n${code}`,
  );
  fs.chmodSync(file, 0o700);
  if (process.platform !== 'win32') return file;
  write(`${file}.cmd`, `@ECHO off\r\n"${process.execPath}" "%~dp0${name}" %*\r\n`);
  return `${file}.cmd`;
}

/** Code that starts a grandchild, `held`, which outlives its parent and holds its output. */
export const LEAVE_GRANDCHILD = `
  const held = child_process.spawn(process.execPath, ['-e', '${IDLE}'], { stdio: 'inherit', detached: true });
  held.unref();`;

/** Code that writes this many bytes to stdout, or to another descriptor, and blocks as other programs do. */
export const writeBytes = (size, fd = 1) => `
  for (let left = ${size}; left > 0; ) {
    try { left -= fs.writeSync(${fd}, Buffer.alloc(Math.min(left, 65_536))); }
    catch (error) { if (error.code !== 'EAGAIN') throw error; }
  }`;

/** Longer than the pause between two scans of a young tree. One by `ps` also takes a while. */
const SCAN_TIME = process.platform === 'linux' ? 1100 : 2500;

/**
 * Code that waits until the script's trees have been scanned. Its timer is due after that of the scan,
 * and timers run in order, however slow the machine is.
 */
export const AFTER_A_SCAN = `await kit.delay(${SCAN_TIME});`;

/** The same, in a spec's own process. */
export const afterAScan = () => delay(SCAN_TIME);

/** What `setsid` does, which macOS lacks: put it before a command in a shell script. */
export const SETSID = "perl -MPOSIX -e 'setsid; exec @ARGV'";
