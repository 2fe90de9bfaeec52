import { once } from 'node:events';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { iterateLines } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { collect, execute, scriptArgs, startScript } from '../../support/processes.js';
import { node } from '../../support/programs.js';
import { rejection, sleep, until } from '../../support/promises.js';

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

  for (const options of ['{}', "{ prefix: '' }"]) {
    it(`a run with ${options} finishes after a loop over readline, which had paused it`, async () => {
      const script = `
        import { createInterface } from 'node:readline';
        const code = "for (let i = 0; i < 100; i++) console.log('.........\\\\n'.repeat(2000))";
        const running = kit.run(process.execPath, ['-e', code], { ...${options}, timeout: 9000 });
        const lines = createInterface({ input: running.child.stdout });
        for await (const _ of lines) {
          await kit.waitUntil(() => lines.paused, { interval: 5 });
          await kit.delay(20);
          break;
        }
        lines.close();
        await running;`;
      // A full pipe would resume it by chance.
      const file = fs.openSync(tempFolder()('output'), 'w');
      const child = startScript(script, { stdio: ['ignore', file, 'ignore'] });
      fs.closeSync(file);
      expect(await once(child, 'exit')).to.eql([0, null]);
    });
  }

  for (const terminal of [false, true]) {
    it(`iterateLines goes on once readline has been closed, with terminal: ${terminal}`, async () => {
      const running = node("for (let i = 0; i < 20_000; i++) console.log('.'.repeat(19))");
      const lines = createInterface({ input: running.child.stdout, terminal });
      lines.once('line', () => lines.close());
      expect(await iterateLines(running, { timeout: 9000 }).toArray()).to.have.length(20_000);
      await running;
    });
  }

  it('it stays paused between unpipe and the next pipe, beside a reader', async () => {
    const running = node(FLOOD);
    const { stdout } = running.child;
    const lines = iterateLines(running).toArray();
    const parts = [new PassThrough(), new PassThrough()];
    const texts = parts.map(collect);
    await once(stdout.pipe(parts[0]), 'data');
    stdout.unpipe(parts[0]);
    await sleep(100);
    stdout.pipe(parts[1]);
    await Promise.all([running, lines]);
    expect(texts[0].text.length + texts[1].text.length).to.equal(2_000_000);
  });

  it('the timeout says so if that code is still attached', async () => {
    const running = node(FLOOD, { timeout: 1500 });
    const { stdout } = running.child;
    stdout.on('data', () => stdout.pause());
    const [error] = await Promise.all([rejection(running), until(() => stdout.readableLength > 0)]);
    expect(error.message).to.include('other code has left its stdout paused');
  });
});
