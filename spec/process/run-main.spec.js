import { getEventListeners, once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { delay, runMain } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { BUILD } from '../support/copies.js';
import { outcomeOf, stopped } from '../support/main-scripts.js';
import { needs } from '../support/needs.js';
import { collect, isAlive, killOnEnd, startScript } from '../support/processes.js';
import { rejection, sleep, until } from '../support/promises.js';

describe('runMain', () => {
  it("resolves with the job's result, and leaves no listener and other waits as they are", async () => {
    const counts = () =>
      ['SIGINT', 'exit', 'uncaughtException', 'uncaughtExceptionMonitor', 'newListener'].map(
        (name) => process.listenerCount(name),
      );
    const before = counts();
    const { wait, signal } = await runMain((signal) => ({ wait: delay(9000), signal }));
    expect({ counts: counts(), aborted: signal.aborted, wasPending: wait.cancel() }).to.eql({
      counts: before,
      aborted: false,
      wasPending: true,
    });
    expect(await runMain(async () => 'again')).to.equal('again');
  });

  it('reads no unrelated property of its options', async () => {
    const options = Object.defineProperty({}, 'database', { get: expect.fail, enumerable: true });
    expect(await runMain(() => 'done', options)).to.equal('done');
  });

  it('rejects a second call while it runs', async () => {
    const error = await runMain(() => rejection(runMain(expect.fail)));
    expect(error).to.include({ code: 'ERR_INVALID_STATE' });
    expect(error.message).to.include('running already');
  });

  it('rejects in a worker', async () => {
    const code = `require(${JSON.stringify(BUILD)}).runMain(() => {})
      .catch(({ message }) => require('node:worker_threads').parentPort.postMessage(message));`;
    const worker = new Worker(code, { eval: true });
    const [[message]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
    expect(message).to.include('main thread');
  });

  it('lets go of its timeout and its signal', async () => {
    const { signal } = new AbortController();
    expect(await runMain(() => 'done', { timeout: 9000, signal })).to.equal('done');
    expect(getEventListeners(signal, 'abort')).to.eql([]);
  });

  itRejects([
    [TYPE, 'job', () => runMain(Promise.resolve())],
    [TYPE, 'options', () => runMain(expect.fail, 5)],
    [RANGE, 'options.grace', () => runMain(expect.fail, { grace: -1 })],
    [RANGE, 'options.timeout', () => runMain(expect.fail, { timeout: -1 })],
    [TYPE, 'options.timeout', () => runMain(expect.fail, { timeout: '5' })],
    [TYPE, 'options.signal', () => runMain(expect.fail, { signal: new AbortController() })],
  ]);
});

describe('a script under runMain that fails', () => {
  it("prints a ProcessError's message and the user's frames, and exits with its code", async () => {
    const { status, stdout, stderr } = await outcomeOf(
      `await node('console.error("bad"); process.exit(7)');`,
    );
    expect({ status, stdout }).to.eql({ status: 7, stdout: '' });
    expect(stderr).to.match(/exited with code 7\nEnd of stderr:\n {2}bad\n( {4}at .*eval.*\n)+$/);
  });

  needs('signals').it('exits with 128 plus the signal that killed the command', async () => {
    const { status } = await outcomeOf(`await node('process.kill(process.pid, "SIGKILL")');`);
    expect(status).to.equal(137);
  });

  it('never exits with 0', async () => {
    expect((await outcomeOf(`await kit.waitForOutput(node(''), 'never');`)).status).to.equal(1);
  });

  it('prints each failure of an AggregateError', async () => {
    const { status, stderr } = await outcomeOf(
      `await kit.all([node('process.exit(3)'), Promise.reject(new TypeError('plain'))], { aggregate: true });`,
    );
    expect(status).to.equal(1);
    expect(stderr)
      .to.match(/^2 of 2 inputs failed\n`.*exited with code 3\n[^]*^TypeError: plain\n/m)
      .and.not.include('durationMs');
  });

  for (const thrown of [
    "{ [Symbol.for('nodejs.util.inspect.custom')]() { throw new Error(); } }",
    'new Proxy({}, new Proxy({}, { get: () => () => { throw new Error(); } }))',
    'undefined',
  ]) {
    it(`exits with 1 after throwing ${thrown}`, async () => {
      const { status, stderr } = await outcomeOf(`throw ${thrown};`);
      expect(status).to.equal(1);
      expect(stderr).to.match(/^.+\n$/);
    });
  }

  it('stops for a rejection that the job leaves as it returns', async () => {
    const result = await outcomeOf(`void node('process.exit(4)').then(); await kit.delay(25_000);`);
    expect(result).to.include({ status: 4, stdout: '' });
    expect(await outcomeOf(`void Promise.reject(new Error('late'));`)).to.include({
      status: 1,
      stdout: '',
    });
  });

  for (const event of ['uncaughtException', 'unhandledRejection']) {
    it(`goes on if it has its own handler for ${event}`, async () => {
      const before = `process.once('${event}', () => console.log('handled'));`;
      const result = await outcomeOf(`void Promise.reject(new Error()); await kit.delay(20);`, {
        before,
      });
      expect(result).to.eql({ status: 0, stdout: 'handled\nwent on\n', stderr: '' });
    });
  }

  it('stops for an uncaught error with node:domain loaded', async () => {
    const body = `setTimeout(() => { throw new Error('uncaught'); }); try { await kit.delay(2000); } finally { console.log('finally'); }`;
    const { stderr, ...result } = await outcomeOf(body, { before: "await import('node:domain');" });
    expect(result).to.eql({ status: 1, stdout: 'finally\n' });
    expect(stderr).to.match(/^Error: uncaught\n( +at .*\n)+$/);
  });

  it('goes on if a domain handles the error', async () => {
    const body = `
      const domain = (await import('node:domain')).create();
      const handled = kit.waitForEvent(domain, 'error', { timeout: 9000 });
      domain.run(() => setTimeout(() => { throw new Error('uncaught'); }));
      await handled;
      console.log(process.listenerCount('uncaughtException'));`;
    expect(await outcomeOf(body)).to.eql({ status: 0, stdout: '0\nwent on\n', stderr: '' });
  });

  it('is not among the listeners that another handler counts', async () => {
    const before = `process.on('uncaughtException', () => console.log(process.listenerCount('uncaughtException')));`;
    const body = `void Promise.reject(new Error()); await kit.delay(20);`;
    expect((await outcomeOf(body, { before })).stdout).to.equal('1\nwent on\n');
  });

  it("has the error's code after a bare process.exit()", async () => {
    const body = `void node('process.exit(4)'); await kit.delay(25_000).catch(() => process.exit());`;
    expect((await outcomeOf(body)).status).to.equal(4);
  });

  it('stops, with the code of an unsettled await, if nothing is left to wake the job', async () => {
    const body = `try { await kit.waitForEvent(new EventTarget(), 'answer'); } finally { await node(''); console.log('finally'); }`;
    const { stderr, ...result } = await outcomeOf(body);
    expect(result).to.eql({ status: 13, stdout: 'finally\n' });
    expect(stderr).to.match(/cannot finish.*\n- still waiting for event "answer"/);
    expect((await outcomeOf('await new Promise(() => {});')).status).to.equal(13);
  });

  it('lets a branch that it no longer awaits finish its finally', async () => {
    const { stdout } = await outcomeOf(`
      const branch = async () => { try { await kit.delay(25_000); } finally { await node(''); await node(''); console.log('finally'); } };
      await Promise.all([branch(), Promise.reject(new Error())]);`);
    expect(stdout).to.equal('finally\n');
  });

  it('flushes what it has written to a slow reader', async () => {
    const script = startScript(
      `await kit.runMain(() => { console.error('started'); process.stdout.write('.'.repeat(3e6)); throw 'bad'; });`,
    );
    const closed = once(script, 'close');
    await once(script.stderr, 'data');
    await sleep(100);
    const output = collect(script.stdout);
    expect([await closed, output.text.length]).to.eql([[1, null], 3e6]);
  });
});

describe('a script under runMain with a limit', () => {
  const body = `try { await kit.delay(25_000); } finally { await kit.delay(100); await node(''); console.log('finally'); }`;

  it('stops at its timeout, lists its waits, and finishes a longer clean-up', async () => {
    const { stderr, ...result } = await outcomeOf(body, { options: '{ timeout: 20 }' });
    expect(result).to.eql({ status: 1, stdout: 'finally\n' });
    expect(stderr).to.match(
      /^TimeoutError: Timed out after 20 ms waiting for the job of runMain\n- still waiting for a delay of 25000 ms\n/,
    );
  });

  it('lists a nested wait once', async () => {
    const nested =
      'await kit.cancellable((signal) => kit.mapAll([1], () => kit.delay(25_000), { signal }));';
    const { stderr } = await outcomeOf(nested, { options: '{ timeout: 20 }' });
    expect(stderr.match(/a delay of 25000 ms/g)).to.have.length(1);
  });

  it('does not wait for its timeout to report a job that cannot finish', async () => {
    const { status } = await outcomeOf('await new Promise(() => {});', {
      options: '{ timeout: 9000 }',
    });
    expect(status).to.equal(13);
  });

  it('stops when its signal aborts, and prints the reason once', async () => {
    const result = await outcomeOf(
      `setTimeout(() => controller.abort('why'));
       void timers.setTimeout(25_000, '', { signal: controller.signal });
       void kit.delay(25_000, { signal: controller.signal }).catch((cause) => { throw new Error('', { cause }); });
       ${body}`,
      {
        before:
          "const controller = new AbortController(); const timers = await import('node:timers/promises');",
        options: '{ signal: controller.signal }',
      },
    );
    expect(result).to.eql({ status: 1, stdout: 'finally\n', stderr: 'why\n' });
  });

  it('does not start its job if the signal has aborted', async () => {
    const options = "{ signal: AbortSignal.abort('why') }";
    const result = await outcomeOf("console.log('started');", { options });
    expect(result).to.eql({ status: 1, stdout: '', stderr: 'why\n' });
  });

  needs('signals').it('has no timeout once something else has stopped it', async () => {
    const slow = `try { terminateSelf(); await kit.delay(25_000); } finally { await kit.delay(1200); console.log('finally'); }`;
    expect(await outcomeOf(slow, { options: '{ timeout: 1000 }' })).to.eql(stopped('finally\n'));
  });
});

needs('signals').describe('a script under runMain that gets a signal', () => {
  it('dies of it, even if the job catches the abort and returns', async () => {
    const body = `terminateSelf(); await kit.delay(25_000).catch((error) => console.log(error.name, signal.reason === error));`;
    expect(await outcomeOf(body)).to.eql(stopped('AbortError true\n'));
  });

  it('leaves it to its own handler', async () => {
    const before = "const handled = kit.waitForEvent(process, 'SIGTERM', { timeout: 9000 });";
    expect(await outcomeOf('terminateSelf(); await handled;', { before })).to.eql({
      status: 0,
      stdout: 'went on\n',
      stderr: '',
    });
  });

  it('prints a clean-up that fails, and still dies of the signal', async () => {
    const { status, stderr } = await outcomeOf(
      `try { terminateSelf(); await kit.delay(25_000); } finally { await node('process.exit(9)'); }`,
    );
    expect(status).to.equal('SIGTERM');
    expect(stderr).to.include('exited with code 9');
  });

  it('prints a clean-up that fails by a timeout of its own, even wrapped', async () => {
    const { status, stderr } = await outcomeOf(`
      const { setTimeout } = await import('node:timers/promises');
      try { terminateSelf(); await kit.delay(25_000); } finally {
        await setTimeout(25_000, '', { signal: AbortSignal.timeout(1) }).catch((cause) => { throw new Error('no teardown', { cause }); });
      }`);
    expect(status).to.equal('SIGTERM');
    expect(stderr).to.include('Error: no teardown');
  });

  it("warns of a job's clean-up that fails by a timeout of its own", async () => {
    const { stderr } = await outcomeOf(`
      const { setTimeout } = await import('node:timers/promises');
      await kit.mapAll([1], async (_, { signal }) => {
        try { terminateSelf(); await kit.delay(25_000, { signal }); } finally {
          await setTimeout(25_000, '', { signal: AbortSignal.timeout(1) });
        }
      });`);
    expect(stderr).to.include('The operation was aborted');
  });

  it("lets a service's own async cancel() go on while the other services stop", async () => {
    const body = `
      const slow = kit.run('sh', ['-c', 'trap "read _; exit" TERM; echo up; while :; do sleep 0.05; done'], { stdin: 'pipe' });
      await kit.waitForOutput(slow, 'up');
      const service = Object.assign(new Promise(() => {}), {
        async cancel() { terminateSelf(); await kit.delay(200); console.log('down'); slow.child.stdin.end(); },
      });
      await kit.whileRunning([slow, service], () => {});
      await kit.delay(25_000);`;
    expect(await outcomeOf(body)).to.eql(stopped('down\n'));
  });

  it('is not held up by such a cancel() once its owner has settled', async () => {
    const body = `
      const never = new Promise(() => {});
      await kit.race([kit.delay(1), Object.assign(never.then(), { cancel: () => never })]);
      terminateSelf();
      await kit.delay(4000);
      console.log('published');`;
    expect(await outcomeOf(body)).to.eql(stopped(''));
  });

  it('takes no further step beside a cancelled pool that is still at work', async () => {
    const body = `
      let finish;
      const work = new Promise((resolve) => (finish = resolve));
      kit.mapAll([1], async (_, { signal }) => { signal.throwIfAborted(); await work; }).cancel();
      terminateSelf();
      await kit.delay(4000).finally(finish);
      console.log('published');`;
    expect(await outcomeOf(body)).to.eql(stopped(''));
  });

  it('prints nothing for the abort of a controller that it forwards its signal to', async () => {
    const body = `
      const { setTimeout } = await import('node:timers/promises');
      const own = new AbortController();
      signal.addEventListener('abort', () => own.abort());
      terminateSelf();
      await setTimeout(25_000, '', { signal: own.signal });`;
    expect(await outcomeOf(body)).to.eql(stopped(''));
  });

  it('takes the rejections that the cancelling causes for no failures', async () => {
    const body = `
      void kit.delay(25_000).then(() => {});
      void kit.delay(25_000).catch((cause) => { throw new Error('wrapped', { cause }); });
      terminateSelf();
      await Promise.any([kit.delay(25_000)]);`;
    expect(await outcomeOf(body)).to.eql(stopped(''));
  });

  it('lets a clean-up that is under way go on, and then cancels what began meanwhile', async () => {
    const body = `
      const source = new kit.CompletionSource();
      source.defer(async () => {
        await kit.delay(1);
        const step = kit.waitUntil(() => signal.aborted, { interval: 5 });
        terminateSelf();
        await step;
        console.log('cleaned');
      });
      source.cancel();
      await kit.delay(25_000).finally(() => console.log('cancelled'));`;
    expect(await outcomeOf(body)).to.eql(stopped('cleaned\ncancelled\n'));
  });

  it('lets a run from before the call finish its graceful shutdown', async () => {
    const before = `
      const early = node('process.on("SIGTERM", () => setTimeout(() => console.log("saved") ?? process.exit(), 300)); console.log("up"); setTimeout(() => {}, 25_000)', { prefix: '' });
      await kit.waitForOutput(early, 'up');`;
    const body = 'early.cancel(); terminateSelf(); await early;';
    expect(await outcomeOf(body, { before })).to.eql(stopped('up\nsaved\n'));
  });

  it('stops services that are made of other waits only after the job', async () => {
    const body = `
      const part = (name, signal) => {
        const source = new kit.CompletionSource({ signal });
        source.defer(() => console.log(name));
        return source.promise;
      };
      const services = [kit.all([part('first')]), kit.cancellable(async (signal) => part('second', signal))];
      terminateSelf();
      await kit.whileRunning(services, () => kit.delay(25_000).finally(() => kit.delay(20).then(() => console.log('job'))));`;
    expect(await outcomeOf(body)).to.eql(stopped('job\nsecond\nfirst\n'));
  });

  it('shows what a prefixed command says as it stops', async () => {
    const body = `
      const server = node('process.on("SIGTERM", () => console.log("bye") ?? process.exit()); console.log("up"); setTimeout(() => {}, 25_000)', { prefix: '> ' });
      await kit.waitForOutput(server, 'up');
      terminateSelf();
      await server;`;
    expect(await outcomeOf(body)).to.eql(stopped('> up\n> bye\n'));
  });

  it('cancels the waits of another installed copy, whose hook holds back', async () => {
    const before = "const other = (await import('./spec/support/copies.js')).anotherCopy();";
    const body = `try { const step = other.run('sleep', ['25']); terminateSelf(); await step; } finally { await other.run('true'); console.log('finally'); }`;
    expect(await outcomeOf(body, { before })).to.eql(stopped('finally\n'));
  });

  for (const name of ['execa', 'execa-5']) {
    it(`runs its finally first, and then the hook of ${name}`, async () => {
      const before = `
        const module = await import('${name}');
        console.log((module.execa ?? module.default)('sleep', ['25'], { stdio: 'ignore' }).pid);`;
      const body = `try { terminateSelf(); await kit.delay(25_000); } finally { await kit.run('true'); console.log('finally'); }`;
      const { status, stdout } = await outcomeOf(body, { before });
      const [pid, last] = stdout.split('\n');
      killOnEnd(Number(pid));
      expect({ status, last }).to.eql({ status: 'SIGTERM', last: 'finally' });
      await until(() => !isAlive(Number(pid)));
    });
  }
});
