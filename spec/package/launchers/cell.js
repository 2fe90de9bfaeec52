import { expect } from 'chai';
import { guardiansOf } from '../../support/processes.js';
import { until } from '../../support/promises.js';
import { LAUNCHERS } from './commands.js';
import { Session } from './session.js';

const PATIENT_TSX = `NODE_OPTIONS=--require=./patient-tsx.cjs`;
const CHILDREN = ['graceful', 'stubborn'];

/** One launcher in one place, with one ending: a script that runs a graceful child and a stubborn one. */
export class Cell {
  /** `isAbove` says that the launcher starts the script. Otherwise it is the command of both runs. */
  constructor(project, { launch, habits, isAbove, script }, ending) {
    const [outer, inner] = isAbove ? [launch, LAUNCHERS.node] : [LAUNCHERS.node, launch];
    // nodemon checks each second whether the script's children have exited, and then signals it again. That
    // must not fall in the moment in which signal-exit has removed its listeners and not yet run its hooks.
    const { forceAfter = habits.sigintsAfterSigterm ? 2500 : 2000 } = ending;
    const runs = { commands: CHILDREN.map(inner), forceAfter };
    this.session = new Session(project, [PATIENT_TSX, ...outer(script)], runs);
    Object.assign(this, { habits, isAbove, script, ending });
  }

  /** Waits for the children, the guardian, and a scan that has found the children. */
  async started() {
    await this.session.started('script', ...CHILDREN);
    const { command, script, graceful } = this.session.pids;
    await until(() => guardiansOf(script).length > 0);
    await until(() => this.session.log('script').includes('scanned'));
    const [, firstRun] = this.session.log('script');
    this.launcher = this.isAbove ? command : Number(firstRun);
    this.launched = this.isAbove ? script : graceful;
  }

  /** Brings the ending about, and throws unless all went as it should. */
  async end() {
    const { session, ending, habits, isAbove } = this;
    await ending.bringAbout(this);
    const staying = isAbove && habits.outlivesScript && ending.bypassesLauncher;
    expect(await session.leftBeyond(staying ? [this.launcher] : []), 'left').to.eql([]);
    expect(session.log('stubborn'), 'stubborn was killed').not.to.include('exited');
    if (ending.asksWith) this.#expectSaved(ending.asksWith);
    if (this.script === 'main' && ending.asksWith && !ending.killsScript) this.#expectFinally();
  }

  #expectFinally() {
    const words = this.session.log('script').slice(4);
    if (this.habits.mayKillOnCtrlC && this.ending.asksWith === 'SIGINT' && words.length === 0) {
      return;
    }
    expect(words, 'the finally ran, and then the other hook').to.eql(['finally', 'signal-exit']);
  }

  #expectSaved(signal) {
    const heard = this.session.heard('graceful');
    expect(heard, 'graceful was asked').to.include(signal);
    const others = heard.toSpliced(heard.indexOf(signal), 1);
    const excused = others.filter((other) => other === 'SIGINT').slice(0, this.#launchersSigints());
    expect(others, 'graceful was asked once').to.eql(excused);
    if (this.habits.mayKillOnCtrlC && signal === 'SIGINT' && !this.isAbove) return;
    expect(this.session.log('graceful'), 'graceful has saved').to.include('saved');
  }

  /** The most that the launcher itself sends to the graceful child. */
  #launchersSigints() {
    const {
      sigintsAfterCtrlC = 0,
      sigintsAfterSigterm = 0,
      sigintsToDescendants = 0,
    } = this.habits;
    if (this.isAbove) return this.ending.bypassesLauncher ? 0 : sigintsToDescendants;
    return this.ending.asksWith === 'SIGINT' ? sigintsAfterCtrlC : sigintsAfterSigterm;
  }
}
