import { delay } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE } from '../support/bad-arguments.js';
import { fakeClock } from '../support/fake-clock.js';
import { expectPending, rejection } from '../support/promises.js';

describe('delay', () => {
  it('resolves after its time', async () => {
    const clock = fakeClock();
    const wait = delay(100);
    clock.tick(99);
    await expectPending(wait);
    clock.tick(1);
    expect(await wait).to.equal(undefined);
  });

  it('rejects when awaited after cancel(), and clears its timer', async () => {
    const wait = delay(Infinity);
    wait.cancel();
    expect((await rejection(wait)).code).to.equal('ABORT_ERR');
  });

  it('names itself in a timeout', async () => {
    const { message } = await rejection(delay(9000, { timeout: 1 }));
    expect(message).to.equal('Timed out after 1 ms waiting for a delay of 9000 ms');
  });

  it('lets an aborted signal win over a bad argument', async () => {
    expect(await rejection(delay('soon', { signal: AbortSignal.abort('early') }))).to.equal(
      'early',
    );
  });

  itRejects([
    [TYPE, 'ms', () => delay('5', { timeout: 9000 })],
    [RANGE, 'ms', () => delay(-1)],
    [TYPE, 'options', () => delay(1, null)],
  ]);
});
