// Which waits the stop of a script cancels, and when.
import { once } from 'node:events';
import fs from 'node:fs';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { outcomeOf, stopped } from '../../support/main-scripts.js';
import { needs } from '../../support/needs.js';
import { atTerminal, collect, startScript } from '../../support/processes.js';
import { until } from '../../support/promises.js';

/** `slowServer` takes a moment to exit. On its own SIGTERM it sends one to the script. */
const before = `
  async function slowServer(options) {
    const server = node(\`
      process.on('SIGTERM', () => process.kill(process.ppid) && setTimeout(process.exit, 500));
      console.log('up');
      setTimeout(() => {}, 25_000);\`, options);
    await kit.waitForOutput(server, 'up');
    return { server };
  }
  const teardown = async () => { await kit.delay(20); terminateSelf(); await node(''); await kit.delay(50); console.log('cleaned'); };`;

needs('signals').describe('when a script stops,', () => {
  const CLEANING_UP = {
    whileRunning: 'kit.whileRunning(server, () => {})',
    race: 'kit.race([server, kit.delay(1)])',
    'a race of another copy': `(await import('./spec/support/copies.js')).anotherCopy().race([server, kit.delay(1)])`,
  };
  for (const [name, step] of Object.entries(CLEANING_UP)) {
    it(`${name} that has its result finishes its clean-up, and rejects`, async () => {
      const body = `
        const { server } = await slowServer();
        try { await ${step}; console.log('published'); }
        catch (error) { console.log(error === signal.reason, server.child.exitCode); }`;
      expect(await outcomeOf(body, { before })).to.eql(stopped('true 0\n'));
    });
  }

  it('a wait that had failed keeps its error', async () => {
    const body = `
      const { server } = await slowServer();
      await kit.whileRunning(server, () => { throw 'bad'; }).catch(console.log);`;
    expect(await outcomeOf(body, { before })).to.eql(stopped('bad\n'));
  });

  it('a race that loses its result gives back the value that it had read', async () => {
    const body = `
      const { server } = await slowServer();
      const emitter = new (await import('node:events')).EventEmitter();
      const messages = kit.iterateEvents(emitter, 'message');
      emitter.emit('message', 'kept');
      await kit.race([server, messages.next()]).catch(() => {});
      console.log((await messages.next()).value);`;
    expect(await outcomeOf(body, { before })).to.eql(stopped('kept\n'));
  });

  const OUR_CLEANUPS = {
    'a cancelled run': 'const { server } = await slowServer(); server.cancel();',
    'a pool of runs': `const { server } = await slowServer(); kit.mapAll([1], (_, { signal }) => signal && server).cancel();`,
    'a run on the signal of a source': `
      const source = new kit.CompletionSource();
      source.defer(() => {});
      const { server } = await slowServer({ signal: source.signal });
      source.cancel();`,
  };
  for (const [name, start] of Object.entries(OUR_CLEANUPS)) {
    it(`the shutdown of ${name} delays no other cancel, and goes on`, async () => {
      const body = `${start}
        await kit.delay(25_000).catch(() => console.log(server.child.exitCode));
        await server.catch(() => console.log(server.child.exitCode));`;
      expect(await outcomeOf(body, { before })).to.eql(stopped('null\n0\n'));
    });
  }

  const USER_CLEANUPS = {
    'an onCancel hook': 'kit.fromCallback(() => {}, { onCancel: teardown, timeout: 1 })',
    'the teardown of a subscription': 'kit.fromSubscription((next) => next(1) ?? teardown)',
    'a job that is waited for': `kit.mapAll([1], (_, { signal }) => kit.delay(9000, { signal }).finally(teardown), { timeout: 1 })`,
    'the finally of the items of a pool': `kit.mapAll((async function* () { try { yield 1; } finally { await teardown(); } })(), () => { throw 'bad'; })`,
  };
  for (const [name, step] of Object.entries(USER_CLEANUPS)) {
    it(`${name} that is under way finishes`, async () => {
      const body = `await ${step}.then(() => console.log('published'), () => {});`;
      expect(await outcomeOf(body, { before })).to.eql(stopped('cleaned\n'));
    });
  }

  it('a task that timed out long ago, and never finished, delays nothing', async () => {
    const body = `
      process.removeAllListeners('warning');
      const stuck = (signal) => new Promise(() => {});
      await kit.cancellable(stuck, { timeout: 1 }).catch(() => {});
      await kit.cancellable(stuck, { timeout: 1, grace: 1 }).catch(() => {});
      terminateSelf();
      await kit.delay(25_000);`;
    expect(await outcomeOf(body, { options: '{ grace: 9000 }' })).to.eql(stopped(''));
  });

  it('the slower finally of two branches of Promise.all finishes', async () => {
    const body = `
      const branch = async (ms) => { try { await kit.delay(25_000); } finally { await kit.delay(ms); await node(''); console.log(ms); } };
      terminateSelf();
      await Promise.all([branch(1), branch(200)]);`;
    const { stdout, ...rest } = await outcomeOf(body);
    expect({ ...rest, stdout: stdout.match(/\d+/g).sort().join() }).to.eql(stopped('1,200'));
  });

  for (const parameters of ['()', '(...args)']) {
    it(`the finally of a job with the parameters ${parameters} runs before its service stops`, async () => {
      const body = `
        const service = new kit.CompletionSource();
        service.defer(() => console.log('service'));
        terminateSelf();
        await kit.whileRunning(service.promise, async ${parameters} => {
          try { await kit.delay(25_000); } finally { await node(''); console.log('finally'); }
        });`;
      expect(await outcomeOf(body)).to.eql(stopped('finally\nservice\n'));
    });
  }

  it('a deferred teardown survives a late signal, and the failure of the work is printed', async () => {
    const body = `
      const scope = new kit.CompletionSource();
      scope.defer(teardown);
      try {
        await Promise.reject('bad work');
      } finally {
        scope.resolve();
        await scope.promise;
        console.log('after');
      }`;
    expect(await outcomeOf(body, { before })).to.eql({
      ...stopped('cleaned\nafter\n'),
      stderr: 'bad work\n',
    });
  });

  const TALKING_TEARDOWN = `
    import * as awaitkit from 'awaitkit';
    await awaitkit.runMain(async () => {
      try {
        console.log('ready');
        await awaitkit.delay(25_000);
      } finally {
        const steps = 'echo one; echo two >&2; sleep 0.2; echo three; echo done >> "$LOG"';
        await awaitkit.run('sh', ['-c', steps], { prefix: '[down] ' });
        await awaitkit.run('sh', ['-c', steps], { prefix: '[down] ' });
      }
    });`;
  const logOf = (at) => () => fs.readFileSync(at('log'), 'utf8');

  it('a teardown with a prefix finishes, although the reader of the output has gone', async () => {
    const at = tempFolder(['log']);
    const script = startScript(TALKING_TEARDOWN, { env: { ...process.env, LOG: at('log') } });
    await once(script.stdout, 'data');
    script.stdout.destroy();
    script.stderr.destroy();
    script.kill();
    expect(await once(script, 'exit')).to.eql([null, 'SIGTERM']);
    expect(logOf(at)()).to.equal('textdone\ndone\n');
  });

  needs('a terminal').it('so does one whose terminal has been closed', async () => {
    const at = tempFolder(['log']);
    const command = 'exec "$NODE" --input-type=module -e "$CODE"';
    const terminal = atTerminal(command, { CODE: TALKING_TEARDOWN, LOG: at('log') });
    const screen = collect(terminal.stdout);
    await until(() => screen.text.includes('ready'));
    terminal.kill('SIGKILL');
    await until(() => logOf(at)() === 'textdone\ndone\n');
  });
});
