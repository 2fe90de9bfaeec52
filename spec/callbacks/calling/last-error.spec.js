import { EventEmitter } from 'node:events';
import http from 'node:http';
import { fromCallback, promisify } from 'awaitkit';
import { expect } from 'chai';
import { deferred, rejection, until } from '../../support/promises.js';
import { urlOf } from '../../support/servers.js';

describe('the error of an emitter that onCancel has stopped', () => {
  for (const [name, call] of Object.entries({
    fromCallback: (get, options) => fromCallback(get, options),
    promisify: (get, options) => promisify(get, options)(),
  })) {
    it(`does not crash the process, with ${name}`, async () => {
      const url = await urlOf(http.createServer(() => {}));
      const closed = deferred();
      const get = (done) => http.get(url, (reply) => done(null, reply)).on('close', closed.resolve);
      const wait = call(get, { timeout: 20, onCancel: (request) => request.destroy() });
      expect((await rejection(wait)).name).to.equal('TimeoutError');
      await closed.promise;
    });
  }

  const client = () =>
    Object.assign(new EventEmitter(), {
      query() {
        return this;
      },
    });
  const options = { timeout: 0, onCancel() {} };

  it('is not expected of a client that returned itself', async () => {
    const db = client();
    await rejection(promisify(db, 'query', options)());
    expect(db.eventNames()).to.eql([]);
  });

  it('still rejects the next call on that emitter', async () => {
    const db = client();
    await rejection(fromCallback(() => db.query(), options));
    const next = fromCallback(() => db.query(), { timeout: 2000 });
    db.emit('error', new Error('reset'));
    expect([(await rejection(next)).message, db.eventNames()]).to.eql(['reset', []]);
  });

  it('is expected only briefly of an emitter that lives on', async () => {
    const db = client();
    await Promise.all([1, 2].map(() => rejection(fromCallback(() => db.query(), options))));
    expect(db.listenerCount('error')).to.equal(1);
    await until(() => db.listenerCount('error') === 0);
  });
});
