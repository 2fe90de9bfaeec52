// Stops a script at many moments that nobody has chosen.
import fs from 'node:fs';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { execute, isAlive, killOnEnd, pidsIn } from '../../support/processes.js';
import { randomSource, SEED } from '../../support/random.js';

const ROUNDS = Number(process.env.RUNS ?? 2);

async function play(moment) {
  const at = tempFolder();
  for (const name of ['log', 'pids']) fs.writeFileSync(at(name), '');
  const env = { ...process.env, ...moment, FOLDER: at() };
  const script = 'spec/process/main/fixtures/every-wait.js';
  const { code, signal, stdout, stderr } = await execute(process.execPath, [script], { env });
  const left = pidsIn(fs.readFileSync(at('pids'))).filter(isAlive);
  left.forEach(killOnEnd);
  const log = fs.readFileSync(at('log'), 'utf8');
  const logged = (kind) => [...log.matchAll(RegExp(`${kind}: (.*)`, 'g'))].map(([, name]) => name);
  return { status: signal ?? code, stdout, stderr, left, logged };
}

needs('signals', 'a POSIX shell').describe('[heavy] a script of every kind of wait', () => {
  for (const [CAUSE, status, printed] of [
    ['SIGTERM', 'SIGTERM', /^$/],
    ['error', 1, /^Error: the cause\n( +at .*\n)+$/],
  ]) {
    it(`takes no further step after ${CAUSE} at any moment, and finishes each teardown`, async () => {
      const whole = await play({});
      expect(whole).to.include({ status: 0, stderr: '' });
      const steps = Number(whole.stdout);
      expect(steps).to.be.above(25);

      const random = randomSource(SEED + CAUSE.length);
      let teardowns = 0;
      const check = async (STEP) => {
        const moment = { CAUSE, STEP, LAG: random.below(random.pick([5, 20, 100])) };
        const where = `${JSON.stringify(moment)}, with SEED=${SEED}`;
        const { stderr, logged, left, ...result } = await play(moment);
        expect(logged('late step'), where).to.eql([]);
        expect(logged('finished'), where).to.have.members(logged('started'));
        expect({ status: result.status, left }, where).to.eql({ status, left: [] });
        expect(stderr, where).to.match(printed);
        teardowns += logged('finished').length;
      };
      for (let step = 0; step < steps; step++) {
        await Promise.all(Array.from({ length: ROUNDS }, () => check(step)));
      }
      expect(teardowns).to.be.above(steps);
    }).timeout(600_000);
  }
});
