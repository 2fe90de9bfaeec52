import { CompletionMap } from 'awaitkit';
import { expect } from 'chai';
import { startScript } from '../support/processes.js';
import { rejection } from '../support/promises.js';

describe('CompletionMap', () => {
  it('settles each key once, and forgets it', async () => {
    const map = new CompletionMap();
    const [a, b] = [map.wait('a'), map.wait('b')];
    expect([map.size, map.has('a'), map.has('c')]).to.eql([2, true, false]);
    expect([map.resolve('a', 1), map.reject('b', 2)]).to.eql([true, true]);
    expect([map.resolve('a', 3), map.reject('b', 4), map.size]).to.eql([false, false, 0]);
    expect([await a, await rejection(b)]).to.eql([1, 2]);
  });

  it('forgets a key that is cancelled or times out', async () => {
    const map = new CompletionMap();
    map.wait(1).cancel();
    expect((await rejection(map.wait(1, { timeout: 0 }))).message).to.include('the reply to key 1');
    expect(map.size).to.equal(0);
  });

  it('refuses a second wait on a key, and keeps the first', async () => {
    const map = new CompletionMap();
    const first = map.wait('a');
    expect((await rejection(map.wait('a'))).code).to.equal('ERR_DUPLICATE_KEY');
    map.resolve('a', 1);
    expect(await first).to.equal(1);
  });

  it('rejects every pending request when a child dies half-way through them', async () => {
    const child = startScript(
      `process.on('message', (id) => {
        if (id < 50) process.send({ id, square: id * id }, () => id === 49 && process.exit(3));
      });`,
      { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] },
    );
    const replies = new CompletionMap();
    child.on('message', ({ id, square }) => replies.resolve(id, square));
    child.on('close', (code) => replies.rejectAll(`died with ${code}`));
    const ids = [...Array(100).keys()];
    const outcomes = Promise.allSettled(ids.map((id) => replies.wait(id)));
    for (const id of ids) child.send(id, () => {});
    const results = (await outcomes).map(({ value, reason }) => value ?? reason);
    expect(results).to.eql(ids.map((id) => (id < 50 ? id * id : 'died with 3')));
    expect(replies.size).to.equal(0);
  });
});
