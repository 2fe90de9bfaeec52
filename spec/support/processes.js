import childProcess from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { ROOT } from './folders.js';
import { onEnd } from './leak-guard.js';

const { execFile, execFileSync, spawn } = childProcess;
const kill = process.kill.bind(process);

const { platform } = process;

/** The state letter of a process, or nothing if there is none. Windows tells only that it exists. */
export function stateOf(pid) {
  if (!(pid > 0)) return undefined;
  try {
    // This throws for one that has exited. A `ps` for each of 500 pids takes a minute on a busy machine.
    kill(pid, 0);
    if (platform === 'win32') return 'R';
    if (platform !== 'linux') return String(execFileSync('ps', ['-o', 'stat=', '-p', pid]))[0];
    const stat = fs.readFileSync(`/proc/${pid}/stat`, 'latin1');
    return stat[stat.lastIndexOf(')') + 2];
  } catch {
    return undefined;
  }
}

/** Whether a process exists and is no zombie. */
export const isAlive = (pid) => !['Z', 'X', undefined].includes(stateOf(pid));

/** The numbers in some output. */
export const pidsIn = (text) => (String(text).match(/\d+/g) ?? []).map(Number);

/** Kills a descendant that the spec started and means to leave. */
export function killOnEnd(pid) {
  onEnd(() => isAlive(pid) && kill(pid, 'SIGKILL'));
}

/** Spawns a child that is killed, with its pipes closed, when the spec ends. */
export function start(command, args = [], options = {}) {
  const child = spawn(command, args, options);
  onEnd(async () => {
    const running = child.pid !== undefined && child.exitCode === null && child.signalCode === null;
    if (running && child.kill('SIGKILL')) await once(child, 'exit');
    for (const stream of child.stdio ?? []) stream?.destroy();
  });
  return child;
}

/** Spawns a Node program. */
export const startNode = (code, options) => start(process.execPath, ['-e', code], options);

/** What a child that was asked to end, and did not object, has afterwards. */
export const TERMINATED = platform === 'win32' ? { exitCode: 1 } : { signalCode: 'SIGTERM' };

/** Spawns a shell script. */
export const shell = (script, options) => start('sh', ['-c', script], options);

/** The arguments for Node to run a module that has the library as `kit`. */
export const scriptArgs = (code) => [
  ...(process.versions.deno ? ['eval'] : ['--input-type=module', '-e']),
  `import * as kit from 'awaitkit';\n${code}`,
];

/** Spawns such a module. */
export const startScript = (code, options) =>
  start(process.execPath, scriptArgs(code), { cwd: ROOT, ...options });

/** Runs a program to its end, however it ends. */
export function execute(file, args, options) {
  return new Promise((resolve) => {
    const settings = { cwd: ROOT, timeout: 240_000, maxBuffer: Infinity, ...options };
    const child = execFile(file, args, settings, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, signal: child.signalCode, stdout, stderr }),
    );
  });
}

/** Runs a program that must succeed, and gives its stdout. */
export async function outputOf(file, args, options) {
  const { code, signal, stdout, stderr } = await execute(file, args, options);
  if (code !== 0) throw new Error(`${file} ended with ${signal ?? code}:\n${stdout}\n${stderr}`);
  return stdout;
}

/** Runs a module that has the library as `kit`, and gives the JSON that it prints. */
export async function resultOfScript(code, flags = []) {
  return JSON.parse(await outputOf(process.execPath, [...flags, ...scriptArgs(code)]));
}

/** Collects a stream's text in the `text` of what it returns. */
export function collect(stream) {
  const output = { text: '' };
  stream.on('data', (chunk) => (output.text += chunk));
  return output;
}

/** How many descriptors this process has open. */
export const openDescriptors = () => fs.readdirSync('/dev/fd').length;

function unlessGone(read) {
  try {
    return String(read());
  } catch {
    return '';
  }
}

/** The children of a process that the spec started, from all of its threads, with their command lines. */
function listChildren(pid) {
  if (platform !== 'linux') {
    const table = String(
      execFileSync('ps', ['-A', '-ww', '-o', 'ppid=', '-o', 'pid=', '-o', 'args=']),
    );
    const rows = [...table.matchAll(/^ *(\d+) +(\d+) +(.*)/gm)];
    return rows
      .filter(([, parent, , line]) => Number(parent) === pid && !/^(\/bin\/)?ps /.test(line))
      .map(([, , child, line]) => ({ child: Number(child), line }));
  }
  const read = (path) => unlessGone(() => fs.readFileSync(`/proc/${path}`));
  return fs
    .readdirSync(`/proc/${pid}/task`)
    .flatMap((thread) => pidsIn(read(`${pid}/task/${thread}/children`)))
    .map((child) => ({ child, line: read(`${child}/cmdline`).replaceAll('\0', ' ') }));
}

/** The pids of those children. */
export const childrenOf = (pid) => listChildren(pid).map(({ child }) => child);

/** The guardians among them. */
export const guardiansOf = (pid) =>
  listChildren(pid)
    .filter(({ line }) => /^\/bin\/sh -c [^]* awaitkit-guardian /.test(line))
    .map(({ child }) => child);

/** The `script` of macOS has other flags, and refuses the socket that Node gives it as stdin. */
const PYTHON_TERMINAL = `
import os, pty, sys
code = os.waitstatus_to_exitcode(pty.spawn(['/bin/sh', '-c', sys.argv[1]]))
sys.exit(128 - code if code < 0 else code)`;

/** Starts a shell command with a real terminal. What is written to its stdin is typed there. */
export function atTerminal(command, variables) {
  const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, ...variables };
  if (platform !== 'linux') {
    return start('python3', ['-c', PYTHON_TERMINAL, command], { env, cwd: ROOT });
  }
  return start('script', ['-qefc', command, '/dev/null'], { env, cwd: ROOT });
}
