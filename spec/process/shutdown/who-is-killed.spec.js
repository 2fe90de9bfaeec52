import fs from 'node:fs';
import { expect } from 'chai';
import { whoIsKilled } from '../../../build/lib/process/shutdown/who-is-killed.js';

const ROOT = 10;
const DEFAULTS = { isAfterSignal: false, cleanup: true, detached: false, tree: true };

/** The columns. Their parent, 1, says that they are orphans. */
const ORPHANS = {
  worker: { pid: 11, parent: 1, isInGroup: true, isBelowSsh: false },
  proxy: { pid: 12, parent: 1, isInGroup: true, isBelowSsh: true },
  daemon: { pid: 13, parent: 1, isInGroup: false, isBelowSsh: false },
};

/** The rows of the manual's table, each with the endings that it stands for, and those who are killed. */
const ROWS = [
  [[{ how: 'stopped' }, { how: 'stopped', cleanup: false }], 'worker proxy'],
  [[{ how: 'failed' }, { how: 'failed', isAfterSignal: true }], 'worker'],
  [[{ how: 'tolerated', isAfterSignal: true }], 'worker'],
  [[{ how: 'succeeded' }, { how: 'succeeded', isAfterSignal: true }, { how: 'tolerated' }], ''],
  [
    ['succeeded', 'tolerated', 'failed'].map((how) => ({
      how,
      cleanup: false,
      isAfterSignal: true,
    })),
    '',
  ],
];

const verdictOf = (ending, seen = Object.values(ORPHANS)) =>
  whoIsKilled({ ...DEFAULTS, ...ending }, ROOT, seen);

describe('who is killed', () => {
  for (const [endings, names] of ROWS) {
    for (const ending of endings) {
      it(`after ${JSON.stringify(ending)}: ${names || 'nobody'}`, () => {
        const { killed, killsGroup } = verdictOf(ending);
        const found = Object.keys(ORPHANS).filter((name) => killed.includes(ORPHANS[name].pid));
        expect([found.join(' '), killsGroup]).to.eql([names, false]);
      });
    }
  }

  it('is what the manual says', () => {
    const manual = fs.readFileSync(
      new URL('../../../docs/reference/orphans.md', import.meta.url),
      'utf8',
    );
    const rows = manual
      .match(/^\|.*\| (Killed|Left) \|$/gm)
      .map((row) => row.split(/ ?\| ?/).slice(2, -1));
    const cellsOf = (names) =>
      Object.keys(ORPHANS).map((name) => (names.includes(name) ? 'Killed' : 'Left'));
    expect(rows).to.eql(ROWS.map(([, names]) => cellsOf(names)));
  });

  for (const how of ['stopped', 'succeeded', 'tolerated', 'failed']) {
    it(`is the whole group of a detached command that has ${how}, and nobody with tree: false`, () => {
      expect(verdictOf({ how, detached: true })).to.include({
        killsGroup: true,
        sparesBelowSsh: false,
      });
      expect(verdictOf({ how, detached: true, cleanup: false }).killsGroup).to.equal(
        how === 'stopped',
      );
      expect(verdictOf({ how, detached: true, tree: false })).to.deep.include({
        killsGroup: false,
        killed: [],
      });
    });
  }

  it('includes one that has left the group while its parent is killed too', () => {
    const child = (pid, parent) => ({ pid, parent, isInGroup: false, isBelowSsh: false });
    const seen = [child(20, ROOT), child(21, 20), ORPHANS.daemon, child(22, ORPHANS.daemon.pid)];
    expect(verdictOf({ how: 'stopped' }, seen).killed).to.eql([20, 21]);
  });
});
