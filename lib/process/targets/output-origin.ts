import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { checkOneOf, invalidType, invalidValue } from '../../core/arguments/checks.js';
import type { SharedRun } from '../../core/host/protocol.js';
import { classNameOf, hasMethod } from '../../core/values/foreign-values.js';
import { commandLine, showCommand } from './command-line.js';
import { isChildProcess } from './process-target.js';
import { runRecords } from './run-record.js';

/** Which of a process's streams to read. */
export type From = 'stdout' | 'stderr' | 'both';

/** A source of output, normalised from a run, a `ChildProcess` or a stream. */
export interface Origin {
  /** The command line, or an empty string if the source is a plain stream. */
  command: string;
  /** The name of the source in error messages. */
  name: string;
  run?: SharedRun | undefined;
  child?: ChildProcess | undefined;
  streams: [name: string, stream: Readable][];
}

/**
 * Validates `target` and `from`, and returns the streams to read and the details of their source.
 */
export function readOrigin(target: unknown, from: From): Origin {
  checkOneOf('options.from', from, ['stdout', 'stderr', 'both']);
  const run = runRecords.get(target as object);
  if (run === undefined && !isChildProcess(target)) {
    if (!hasMethod(target, 'on') || !hasMethod(target, 'isPaused')) {
      throw invalidType('source', 'the result of run(), a ChildProcess or a Readable', target);
    }
    const streams: Origin['streams'] = [['output', target as unknown as Readable]];
    return { command: '', name: classNameOf(target), streams };
  }
  const child = run ? run.child : (target as ChildProcess);
  const command = run?.command ?? commandLine((target as ChildProcess).spawnargs);
  const origin: Origin = { command, name: showCommand(command), run, child, streams: [] };
  if (child?.pid === undefined) return origin;
  for (const name of from === 'both' ? (['stdout', 'stderr'] as const) : [from]) {
    if (child[name]) origin.streams.push([name, child[name]]);
  }
  if (origin.streams.length > 0) return origin;
  const advice = "leave stdio as 'pipe', or use prefix or ['pipe', 'inherit'] to see it too";
  if (from === 'both') {
    throw invalidValue('source', `a process whose output is piped: ${advice}`, origin.command);
  }
  throw invalidValue('options.from', `a stream that ${origin.name} has piped: ${advice}`, from);
}
