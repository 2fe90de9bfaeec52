import { once } from 'node:events';
import { expect } from 'chai';
import { ROOT } from '../../support/folders.js';
import { AS_INIT, needs } from '../../support/needs.js';
import { childrenOf, collect, scriptArgs, start } from '../../support/processes.js';
import { until } from '../../support/promises.js';

/** Runs a module as process 1, and sends it `signal`, if any, once it has printed "ready". */
async function runAsInit(code, signal) {
  const child = start('unshare', [...AS_INIT, process.execPath, ...scriptArgs(code)], {
    cwd: ROOT,
  });
  const output = collect(child.stdout);
  const closed = once(child, 'close');
  if (signal) {
    await until(() => output.text.includes('ready'));
    process.kill(childrenOf(child.pid)[0], signal);
  }
  const [status] = await closed;
  return { status, output: output.text };
}

needs('PID namespaces').describe('a script that is process 1', () => {
  const step =
    "const step = kit.run('sleep', ['25'], { reject: false, grace: 0 }); console.log('ready'); await step;";

  for (const [signal, status] of Object.entries({ SIGTERM: 143, SIGINT: 130 })) {
    it(`exits with ${status} on ${signal}, and starts no next step`, async () => {
      const result = await runAsInit(`${step} console.log('next');`, signal);
      expect(result).to.eql({ status, output: 'ready\n' });
    });

    it(`does so under runMain too, after its finally, on ${signal}`, async () => {
      const code = `await kit.runMain(async () => { try { ${step} } finally { await kit.run('true'); console.log('finally'); } });`;
      expect(await runAsInit(code, signal)).to.eql({ status, output: 'ready\nfinally\n' });
    });
  }

  it('exits between two runs too', async () => {
    const code =
      "await kit.run('true'); console.log('ready'); await kit.delay(9000); console.log('next');";
    expect(await runAsInit(code, 'SIGTERM')).to.eql({ status: 143, output: 'ready\n' });
  });

  for (const [name, handler] of Object.entries({
    'a once handler': "process.once('SIGTERM', raise)",
    'a handler that removes itself':
      "process.on('SIGTERM', () => process.removeAllListeners('SIGTERM') && raise())",
  })) {
    it(`exits between two runs when ${name} raises the signal again`, async () => {
      const code = `
        const raise = () => setTimeout(() => process.kill(process.pid, 'SIGTERM'));
        ${handler};
        await kit.run('true'); console.log('ready'); await kit.delay(9000); console.log('next');`;
      expect(await runAsInit(code, 'SIGTERM')).to.eql({ status: 143, output: 'ready\n' });
    });
  }

  it('kills an orphan that it has adopted from the group of a detached run', async () => {
    const { output } = await runAsInit(`
      import fs from 'node:fs';
      const { stdout } = await kit.run('sh', ['-c', 'sleep 25 >/dev/null 2>&1 & echo $!'], { detached: true });
      console.log(fs.readFileSync('/proc/' + stdout.trim() + '/stat', 'utf8').split(' ')[2]);`);
    expect(output).to.equal('Z\n');
  });
});
