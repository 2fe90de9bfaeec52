import { cancellable, CompletionSource, delay, run, waitUntil } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, TYPE } from '../support/bad-arguments.js';
import { isAlive } from '../support/processes.js';
import { deferred, expectPending, rejection, throwing } from '../support/promises.js';

describe('cancellable', () => {
  const boom = new Error('boom');

  it('settles as a thenable or a job does', async () => {
    const inputs = [Promise.resolve(1), { then: (resolve) => resolve(2) }, () => 3, async () => 4];
    expect(await Promise.all(inputs.map((input) => cancellable(input)))).to.eql([1, 2, 3, 4]);
    expect(await rejection(cancellable(throwing(boom)))).to.equal(boom);
    expect(await rejection(cancellable(() => Promise.reject(boom)))).to.equal(boom);
  });

  it('starts a job at once, and stops its steps through the signal', async () => {
    const steps = [];
    const job = cancellable(
      async (signal) => {
        steps.push('first');
        await delay(9000, { signal });
        steps.push('second');
      },
      { timeout: 1 },
    );
    expect(steps).to.eql(['first']);
    expect((await rejection(job)).code).to.equal('ETIMEDOUT');
    expect(steps).to.eql(['first']);
  });

  it('cancels a wait that the job returns, even if the job itself aborted', async () => {
    const stop = new AbortController();
    let inner;
    cancellable(() => stop.abort('stop') ?? (inner = delay(9000)), { signal: stop.signal });
    expect(await rejection(inner)).to.equal('stop');
  });

  it('does not start a job under an aborted signal', async () => {
    const job = cancellable(throwing(boom), { signal: AbortSignal.abort('early') });
    expect(await rejection(job)).to.equal('early');
  });

  for (const start of [cancellable, waitUntil]) {
    for (const [how, fail] of Object.entries({
      throws: throwing(boom),
      rejects: () => Promise.reject(boom),
    })) {
      it(`ends the other waits of a job for ${start.name} that ${how}, before it rejects`, async () => {
        const [ended, gates] = [[], [deferred(), deferred()]];
        const job = start((signal) => {
          for (const [index, gate] of gates.entries()) {
            const step = new CompletionSource({ signal });
            step.defer(() => ended.push(step.outcome.reason?.cause) && gate.promise);
            // This one has ended already, and is still cleaning up.
            if (index === 0) step.resolve();
          }
          return fail();
        });
        for (const gate of gates.reverse()) {
          await expectPending(job);
          gate.resolve();
        }
        expect([await rejection(job), ended]).to.eql([boom, [undefined, boom]]);
      });
    }
  }

  it('ends the run beside a step that fails', async () => {
    let server;
    const job = cancellable((signal) => {
      server = run(process.execPath, ['-e', 'setTimeout(() => {}, 25_000)'], { signal });
      return Promise.all([server, Promise.reject(boom)]);
    });
    expect([await rejection(job), isAlive(server.child.pid)]).to.eql([boom, false]);
  });

  it('leaves the signal alone after success', async () => {
    expect((await cancellable((signal) => signal)).aborted).to.equal(false);
  });

  itRejects([[TYPE, 'input', () => cancellable(5)]]);
});
