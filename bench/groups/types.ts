import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import type { Contender, Group } from '../group.js';

const HEADER = `
  import type { ChildProcess } from 'node:child_process';
  import { EventEmitter } from 'node:events';
  import fs from 'node:fs';
  import type http from 'node:http';
  import type net from 'node:net';
  import * as kit from 'awaitkit';
  declare const child: ChildProcess, server: http.Server, socket: net.Socket, signal: AbortSignal;`;

/** Ten calls, on classes of their own where a project would have such. */
const tenCalls = (id: number): string => `
  class Typed${id} extends EventEmitter<{ item${id}: [string | number]; done: [] }> {
    get(key: string, done: (error: Error | null, value${id}?: number) => void): void {}
  }
  class Plain${id} extends EventEmitter { id = ${id}; }
  kit.waitForEvent(new Typed${id}(), 'item${id}', { filter: (value) => typeof value === 'string' });
  kit.iterateEvents(new Typed${id}(), ['item${id}', 'done'], { limit: 2 });
  kit.waitForEvent(new Plain${id}(), 'ready${id}');
  kit.waitForEvent(child, 'exit', { multiArgs: true });
  kit.waitForEvent(server, 'request', { timeout: ${id} });
  kit.iterateEvents(socket, 'data');
  kit.waitForEvent(signal, 'abort');
  kit.promisify(new Typed${id}(), 'get')('a');
  kit.promisify(fs.readFile)('a', 'utf8');
  kit.promisifyAll(fs).stat('a');`;

/** Checks a file with TypeScript 5.9, and returns the number of types that it had to instantiate. */
function instantiations(scratch: string, code: string): number {
  const link = join(scratch, 'node_modules', 'awaitkit');
  fs.mkdirSync(join(scratch, 'node_modules'), { recursive: true });
  if (!fs.existsSync(link)) fs.symlinkSync(resolve('.'), link, 'junction');
  fs.writeFileSync(join(scratch, 'calls.mts'), code);
  const args = [
    ...[resolve('node_modules/typescript-5/bin/tsc'), 'calls.mts', '--extendedDiagnostics'],
    ...['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022'],
    ...['--typeRoots', resolve('node_modules/@types'), '--types', 'node'],
  ];
  const report = execFileSync(process.execPath, args, { cwd: scratch, encoding: 'utf8' });
  return Number(/^Instantiations: +(\d+)/m.exec(report)?.[1]);
}

const hundredCalls: Contender = async (scratch) =>
  instantiations(scratch, HEADER + Array.from({ length: 10 }, (_, id) => tenCalls(id)).join(''));

export const groups: Group[] = [
  {
    name: 'types',
    work: 'Instantiations for a file of 100 calls',
    unit: 'types',
    contenders: { awaitkit: hundredCalls },
    rounds: 1,
  },
];
