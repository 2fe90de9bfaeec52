// Each thing that docs/hosts.md promises of two copies, between today's build and the released ones.
import { createRequire } from 'node:module';
import * as today from 'awaitkit';
import { expect } from 'chai';
import { itCooperates } from '../support/cooperation.js';
import { ROOT } from '../support/folders.js';
import { execute } from '../support/processes.js';
import { buildRelease, RELEASES } from './releases.js';

for (const version of Object.keys(RELEASES)) {
  describe(`beside ${version},`, () => {
    let released;
    before(async () => (released = createRequire(import.meta.url)(await buildRelease(version))));
    describe("today's functions and its waits", () => itCooperates(() => [today, released]));
    describe("its functions and today's waits", () => itCooperates(() => [released, today]));
  });
}

/** `main` has the `runMain`. The signal comes during a teardown of `other`, whose server is slow to exit. */
const STOPPING_SCRIPT = `
  const [main, other] = process.argv.slice(1).map((path) => require(path));
  main.runMain(async () => {
    const server = other.run('sh', ['-c', 'trap "sleep 0.2; echo saved; exit" TERM; echo up; while :; do sleep 0.01; done'], { prefix: '' });
    await other.waitForOutput(server, 'up');
    const scope = new other.CompletionSource();
    scope.defer(async () => {
      process.kill(process.pid, 'SIGTERM');
      await main.delay(50);
      console.log('cleaned');
    });
    try {
      await other.whileRunning(server, async (signal) => {
        scope.resolve();
        await scope.promise;
        await other.delay(25_000, { signal });
      });
    } finally {
      await other.run('true');
      console.log('finally');
    }
  });`;

/** `main` has the `runMain`, and a command of `other` fails. */
const FAILING_SCRIPT = `
  const [main, other] = process.argv.slice(1).map((path) => require(path));
  main.runMain(() => other.run('sh', ['-c', 'seq 30 >&2; exit 3']));`;

for (const version of ['0.4.0', '0.5.0', '0.6.0']) {
  for (const [name, order] of [
    ["today's runMain", (released) => [ROOT, released]],
    ['its runMain', (released) => [released, ROOT]],
  ]) {
    describe(`beside ${version}, with ${name},`, () => {
      const outcomeOf = async (script) =>
        execute(process.execPath, ['-e', script, ...order(await buildRelease(version))]);

      it('a script stops in order', async () => {
        expect(await outcomeOf(STOPPING_SCRIPT)).to.include({
          signal: 'SIGTERM',
          stdout: 'up\ncleaned\nsaved\nfinally\n',
        });
      });

      it("a script fails with its command's code and the end of its output", async () => {
        const { code, stderr } = await outcomeOf(FAILING_SCRIPT);
        expect([code, stderr.match(/^ {2}(21|30)$/gm)]).to.eql([3, ['  21', '  30']]);
      });
    });
  }
}
