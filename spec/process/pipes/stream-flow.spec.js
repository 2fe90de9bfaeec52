import { createInterface } from 'node:readline';
import { iterateLines } from 'awaitkit';
import { expect } from 'chai';
import { execute, scriptArgs } from '../../support/processes.js';
import { node } from '../../support/programs.js';
import { rejection, until } from '../../support/promises.js';

const FLOOD = "for (let i = 0; i < 200; i++) console.log('.'.repeat(9999))";

describe("when other code pauses a run's stream,", () => {
  for (const options of ["{ prefix: '' }", "{ stdout: ['pipe', 'inherit'] }"]) {
    it(`a run with ${options} finishes once readline has been closed`, async () => {
      const { code, stdout } = await execute(
        process.execPath,
        scriptArgs(`
          import { createInterface } from 'node:readline';
          const running = kit.run(process.execPath, ['-e', "${FLOOD}"], { ...${options}, timeout: 9000 });
          const lines = createInterface({ input: running.child.stdout });
          lines.once('line', () => lines.close());
          await running;`),
      );
      expect([code, stdout.length]).to.eql([0, 2_000_000]);
    });
  }

  it('iterateLines goes on once readline has been closed', async () => {
    const running = node(FLOOD);
    const lines = createInterface({ input: running.child.stdout });
    lines.once('line', () => lines.close());
    expect(await iterateLines(running, { timeout: 9000 }).toArray()).to.have.length(200);
    await running;
  });

  it('the timeout says so if that code is still attached', async () => {
    const running = node(FLOOD, { timeout: 1500 });
    const { stdout } = running.child;
    stdout.on('data', () => stdout.pause());
    const [error] = await Promise.all([rejection(running), until(() => stdout.readableLength > 0)]);
    expect(error.message).to.include('other code has left its stdout paused');
  });
});
