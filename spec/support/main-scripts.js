import { execute, scriptArgs } from './processes.js';

const PRELUDE = `
  const node = (code, options) => kit.run(process.execPath, ['-e', code], options);
  const terminateSelf = () => process.kill(process.pid, 'SIGTERM');`;

/** Runs `body` as the job of a script's `runMain`, and returns how the script exited. */
export async function outcomeOf(body, { before = '', options = '{}' } = {}) {
  const script = `${PRELUDE} ${before}
    await kit.runMain(async function userJob(signal) { ${body} }, ${options});
    console.log('went on');`;
  const { code, signal, stdout, stderr } = await execute(process.execPath, scriptArgs(script));
  return { status: signal ?? code, stdout, stderr };
}

/** The outcome of a script that printed only `stdout`, and died of SIGTERM. */
export const stopped = (stdout) => ({ status: 'SIGTERM', stdout, stderr: '' });
