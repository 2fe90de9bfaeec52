// Every launcher, in each place, with every ending, on the tarball and at a real terminal.
// REPEAT=20 repeats each cell, ENDING='one Ctrl-C' picks an ending, and --fgrep picks rows.
import { expect } from 'chai';
import { needs } from '../support/needs.js';
import { sleep, until } from '../support/promises.js';
import { Cell } from './launchers/cell.js';
import { FORWARDED, LAUNCHERS } from './launchers/commands.js';
import { CONTROLS } from './launchers/controls.js';
import { ENDINGS } from './launchers/endings.js';
import { installLaunchers } from './launchers/install.js';
import { Session } from './launchers/session.js';

/**
 * What launchers do by themselves, which is all that a cell excuses. Each entry has a control, which
 * shows it without awaitkit. A number is the most SIGINTs that the launcher adds.
 */
const HABITS = {
  tsx: { sigintsAfterCtrlC: 1 },
  'npm with dash': { dropsSigterm: true },
  'npm with bash': { sigintsAfterCtrlC: 1 },
  'npm with bash and tsx': { sigintsAfterCtrlC: 2, mayKillOnCtrlC: true },
  pnpm: { dropsSigterm: true },
  yarn: { dropsSigterm: true },
  nodemon: {
    sigintsAfterCtrlC: 2,
    sigintsAfterSigterm: 2,
    sigintsToDescendants: 1,
    outlivesScript: true,
  },
  'node --watch': { sigintsAfterCtrlC: 1, outlivesScript: true },
  'node --run': { dropsSigterm: true },
};

const PLACES = {
  'starts the script': { isAbove: true, script: 'script' },
  'starts a script under runMain': { isAbove: true, script: 'main' },
  'is the command of a run': { isAbove: false, script: 'script' },
};
/** Those that run a package's script in a shell, and so get a row for each `killSignal`. */
const RUNNERS = {
  'npm with dash': LAUNCHERS['npm with dash'],
  'npm with bash': LAUNCHERS['npm with bash'],
  pnpm: LAUNCHERS.pnpm,
  ...FORWARDED,
};
const AT_ONCE = 6;
/** Between the endings of a batch, so that a launcher's echo of a signal is not held up by the others. */
const STAGGER = 200;

const { REPEAT = 1, ENDING } = process.env;
const endings = Array.from({ length: Number(REPEAT) }, () => ENDING ?? Object.keys(ENDINGS)).flat();

/** Runs cells side by side, and ends none while another is starting. Gives the failures. */
async function failuresOf(project, row, names) {
  const cells = names.map((name) => new Cell(project, row, ENDINGS[name]));
  for (const cell of cells) await cell.started();
  const verdicts = cells.map(async (cell, index) => {
    await sleep(STAGGER * (index + 1));
    return cell.end().then(
      () => [],
      ({ message }) => `${names[index]}: ${message}\n  ${cell.session.evidence}`,
    );
  });
  return (await Promise.all(verdicts)).flat();
}

needs('a terminal', '/proc').describe('the launcher', () => {
  let project;
  before(async () => (project = await installLaunchers()));

  for (const [name, launch] of Object.entries(RUNNERS)) {
    for (const killSignal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2']) {
      it(`${name} is cancelled with ${killSignal}, and its server gets that once, long before the grace is over`, async () => {
        const runs = { commands: [launch('graceful')], killSignal, forceAfter: 20_000 };
        const session = new Session(project, LAUNCHERS.node('script'), runs);
        await session.started('script', 'graceful');
        session.signal(session.pids.script, 'SIGALRM');
        await until(() => session.log('graceful').includes('saved'), 10_000);
        expect(session.heard('graceful')).to.eql([killSignal]);
        expect(await session.leftBeyond()).to.eql([]);
      });
    }
  }

  for (const [name, launch] of Object.entries(LAUNCHERS)) {
    const habits = HABITS[name] ?? {};

    for (const [habit, value] of Object.entries(habits)) {
      it(`${name}, without awaitkit, has the habit ${habit}`, async () => {
        const start = () => new Session(project, launch('plain')).started('plain', 'graceful');
        await CONTROLS[habit](await start(), value, start);
      });
    }

    for (const [place, row] of Object.entries(PLACES)) {
      for (let from = 0; from < endings.length; from += AT_ONCE) {
        it(`${name} ${place}, and each ending leaves nothing`, async () => {
          const names = endings.slice(from, from + AT_ONCE);
          const failures = await failuresOf(project, { launch, habits, ...row }, names);
          if (failures.length > 0) expect.fail(failures.join('\n'));
        });
      }
    }
  }
});
