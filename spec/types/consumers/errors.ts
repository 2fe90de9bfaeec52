import { ProcessError, runMain, TimeoutError } from 'awaitkit';
import { expectTypeOf } from 'expect-type';

export function outputOf(error: unknown): string | undefined {
  if (error instanceof TimeoutError) return error.stdout?.trim();
  if (!(error instanceof ProcessError)) return undefined;
  return Buffer.isBuffer(error.stderr) ? error.stderr.toString() : error.stderr.trim();
}

expectTypeOf<ProcessError['stderr']>().toEqualTypeOf<string | Buffer>();
expectTypeOf(runMain(async (signal) => signal.aborted, { grace: 1 })).toEqualTypeOf<
  Promise<boolean>
>();

expectTypeOf<ProcessError['cwd']>().toEqualTypeOf<string | undefined>();
expectTypeOf<TimeoutError['cwd']>().toEqualTypeOf<string | undefined>();
