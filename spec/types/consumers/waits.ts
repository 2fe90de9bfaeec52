import type { ChildProcess } from 'node:child_process';
import type { Stats } from 'node:fs';
import * as kit from 'awaitkit';
import { expectTypeOf } from 'expect-type';

declare const text: kit.CancellablePromise<string>;
declare const count: Promise<number>;
declare const signal: AbortSignal | undefined;

// core
new kit.CompletionSource({ signal, timeout: undefined }).resolve();
expectTypeOf(new kit.CompletionSource<number>().outcome).toEqualTypeOf<
  PromiseSettledResult<number> | undefined
>();
expectTypeOf(text.then(Number)).toEqualTypeOf<Promise<number>>();

// compose
expectTypeOf(await kit.race([text, count, true as boolean])).toEqualTypeOf<
  string | number | boolean
>();
expectTypeOf(await kit.race({ text, count })).toEqualTypeOf<
  { key: 'text'; value: string } | { key: 'count'; value: number }
>();
expectTypeOf(await kit.all([text, count], { aggregate: true })).toEqualTypeOf<[string, number]>();
expectTypeOf(await kit.all([text, count] as const)).toEqualTypeOf<[string, number]>();
expectTypeOf(await kit.all([1, 2].map(() => text))).toEqualTypeOf<string[]>();
expectTypeOf(await kit.all({ text, count })).toEqualTypeOf<{ text: string; count: number }>();
expectTypeOf(await kit.cancellable(count)).toEqualTypeOf<number>();
expectTypeOf(await kit.cancellable(async ({ aborted }) => aborted)).toEqualTypeOf<boolean>();
expectTypeOf(await kit.waitUntil(async () => [new Date()].at(1))).toEqualTypeOf<Date>();
expectTypeOf(await new kit.CompletionMap<number, string>().wait(1)).toEqualTypeOf<string>();

// iterators
declare const iterator: kit.WaitIterator<number>;
expectTypeOf(iterator).toExtend<AsyncIterableIterator<number>>();
expectTypeOf(iterator).toExtend<AsyncGenerator<number>>();

// threads
expectTypeOf(
  new kit.WaitHandle(new kit.WaitHandle({ autoReset: true }).buffer).wait(),
).toEqualTypeOf<kit.CancellablePromise<void>>();

// process
{
  await using server = kit.run('npm', ['start'], { cwd: '.', buffer: false, forceAfter: 1 });
  expectTypeOf(server.child).toEqualTypeOf<ChildProcess | undefined>();
  expectTypeOf(await kit.waitForOutput(server, /up/)).toEqualTypeOf<RegExpExecArray>();
}
expectTypeOf((await kit.run('ls')).stdout).toEqualTypeOf<string>();
expectTypeOf((await kit.run('ls', { encoding: 'buffer' })).stdout).toEqualTypeOf<Buffer>();
expectTypeOf(kit.run('ls')).toEqualTypeOf<kit.RunPromise>();
expectTypeOf(await kit.run('ls')).not.toHaveProperty('all');
expectTypeOf((await kit.run('ls', [1], { all: true })).all).toEqualTypeOf<string>();
expectTypeOf((await kit.run('ls', { all: true, encoding: 'buffer' })).all).toEqualTypeOf<Buffer>();
{
  const producer = kit.run(new URL('file:///ls'), { all: true, stdout: ['pipe', 'inherit'] });
  expectTypeOf(await kit.iterateLines(kit.run('wc', { input: producer })).toArray()).toEqualTypeOf<
    string[]
  >();
  await Promise.all([kit.waitForExit(producer, { drainFor: 1 }), kit.terminate(producer)]);
}
expectTypeOf((await kit.waitForExit(1)).signal).toEqualTypeOf<NodeJS.Signals | null>();

// fs
expectTypeOf(await kit.waitForChange(['a', new URL('file:///b')])).toEqualTypeOf<
  kit.FileChange[]
>();
expectTypeOf(await kit.waitForFile('a', { stableFor: 1 })).toEqualTypeOf<Stats>();
expectTypeOf((await kit.waitForFile('*.pdf')).path).toEqualTypeOf<string>();
expectTypeOf((await kit.waitForFile(String(1))).path).toEqualTypeOf<string>();
await kit.waitForChange('a', {
  ignore: ['dist', /log$/, (path) => path.endsWith('~')],
  stats: true,
});
{
  using changes = kit.watchChanges('a');
  for await (const batch of changes) expectTypeOf(batch).toEqualTypeOf<kit.FileChange[]>();
}
// @ts-expect-error: not a kind of change
await kit.waitForChange('a', { types: ['renamed'] });

// whole scripts
interface Services {
  web: kit.RunPromise;
  timer: Promise<void>;
}
declare const services: Services;
declare const lines: AsyncIterable<string>;
expectTypeOf(await kit.all(new Set([text, count]))).toEqualTypeOf<(string | number)[]>();
expectTypeOf(await kit.race(new Map([[1, text]]).values())).toEqualTypeOf<string>();
expectTypeOf(kit.whileRunning(services.web, () => count)).toEqualTypeOf<
  kit.CancellablePromise<number>
>();
expectTypeOf(await kit.whileRunning([text, count], (job) => job.aborted)).toEqualTypeOf<boolean>();
expectTypeOf(await kit.whileRunning(services, async () => {})).toEqualTypeOf<void>();
expectTypeOf(await kit.whileRunning<string>({ text, count }, () => text)).toEqualTypeOf<string>();
// @ts-expect-error a service is a wait, and no function that starts one
void kit.whileRunning({ web: () => text }, () => 1);
// @ts-expect-error nor a command line
void kit.whileRunning('npm start', () => 1);
expectTypeOf(kit.mapAll([1], () => text, { concurrency: 2, signal })).toEqualTypeOf<
  kit.CancellablePromise<string[]>
>();
expectTypeOf(
  await kit.mapAll(lines, async (line, { index, signal: job }) => [line, index, job] as const),
).toEqualTypeOf<(readonly [string, number, AbortSignal])[]>();

void kit.waitUntil(() => true, { label: 'the queue to drain' });
// @ts-expect-error
void kit.delay(1, { label: 7 });
