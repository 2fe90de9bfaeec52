// Seeded random inputs, on the released builds and on this one. Each result must be that of the last
// release, or else a difference that the changelog states. SEED=n and RUNS=n give other and more inputs.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import * as current from 'awaitkit';
import { expect } from 'chai';
import { takeWarnings } from '../support/leak-guard.js';
import { randomSource, SEED } from '../support/random.js';
import { buffers } from './comparison/buffers.js';
import { fileOperations } from './comparison/file-operations.js';
import { selections } from './comparison/selections.js';
import { buildRelease } from './releases.js';

const RELEASED = { earlier: '0.4.0', last: '0.5.0' };

describe('beside the released builds,', () => {
  const kits = { current };
  before(async () => {
    for (const [name, version] of Object.entries(RELEASED)) {
      kits[name] = await import(pathToFileURL(join(await buildRelease(version), 'dist/index.js')));
    }
  });

  /**
   * A subject makes an input with `generate`, and `observe` gives each build's result for it. `judge` returns
   * the fault in them, if there is one. `atOnce` inputs are observed side by side. Its `regressions` are kinds of
   * input that the last release got wrong: the comparison must find each, with that release in today's place.
   */
  for (const subject of [selections, buffers, fileOperations]) {
    it(`${subject.name} differ only as the changelog states`, async () => {
      const random = randomSource(SEED);
      const count = subject.count * Number(process.env.RUNS ?? 1);
      const inputs = Array.from({ length: count }, () => subject.generate(random));
      const faults = [];
      const distinct = new Set();
      const missed = new Map(Object.entries(subject.regressions ?? {}));
      while (inputs.length > 0) {
        const compare = async (input) => {
          const results = await subject.observe(kits, input);
          const fault = subject.judge(results, input);
          distinct.add(JSON.stringify(results.current));
          if (subject.judge({ ...results, current: results.last }, input)) {
            for (const [name, isOfKind] of missed) if (isOfKind(input)) missed.delete(name);
          }
          if (fault) {
            faults.push(`${fault}: ${inspect({ input, results }, { depth: 5, breakLength: 200 })}`);
          }
        };
        await Promise.all(inputs.splice(0, subject.atOnce).map(compare));
      }
      await takeWarnings();
      if (faults.length > 0) {
        expect.fail(`${faults.length} faults, such as:\n${faults.slice(0, 4).join('\n')}`);
      }
      expect([...missed.keys()], 'regressions that it would miss').to.eql([]);
      expect(distinct.size, 'distinct results').to.be.above(10);
    });
  }
});
