import { expect } from 'chai';
import { outcomeOf, stopped } from '../../support/main-scripts.js';
import { needs } from '../../support/needs.js';

needs('signals').describe('runMain', () => {
  it("does not wait at the stop for another library's thenable, if the job has no signal", async () => {
    const body = `
      setTimeout(terminateSelf);
      await kit.mapAll([1], () => ({ then: () => setTimeout(() => console.log('over'), 4000) }));`;
    expect(await outcomeOf(body)).to.eql(stopped(''));
  });

  it('stops the other calls of a pool that has failed, if they have no signal', async () => {
    const body = `
      await kit.mapAll([1, 2], async (item) => {
        if (item === 1) throw 'failed';
        await kit.delay(50);
        terminateSelf();
        await kit.delay(1000);
        console.log('published');
      });`;
    expect(await outcomeOf(body)).to.eql({ status: 1, stdout: '', stderr: 'failed\n' });
  });

  it('formats no stack while it has nothing to print', async () => {
    const before = "Error.prepareStackTrace = () => console.log('formatted');";
    const body = "process.on('SIGINT', () => {}); await kit.delay(1);";
    expect(await outcomeOf(body, { before })).to.include({ status: 0, stdout: 'went on\n' });
  });
});

it("runMain prints only its timeout, if the stop's AbortError ends a job that was cancelled before", async () => {
  const body = `
    kit.whileRunning(kit.delay(25_000), async (_signal) => { await kit.delay(25_000); }).cancel();
    await kit.delay(25_000);`;
  const { status, stderr } = await outcomeOf(body, { options: '{ timeout: 100 }' });
  expect([status, stderr.match(/\w*(Error|Warning)\b(?=:)/g)]).to.eql([1, ['TimeoutError']]);
});

it("runMain prints an AbortError of the script's own, if a timeout during the stop has caused it", async () => {
  const { status, stderr } = await outcomeOf(`
    try {
      await Promise.all([kit.delay(9000), Promise.resolve().then(() => setImmediate(() => { throw 'first'; }))]);
    } finally {
      const cause = await kit.delay(9000, { timeout: 1 }).catch((error) => error);
      throw new kit.AbortError('gave up', { cause });
    }`);
  expect(status).to.equal(1);
  expect(stderr).to.match(/^first\n[^]*gave up/);
});
