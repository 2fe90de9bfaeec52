import fs from 'node:fs';
import { join } from 'node:path';
import { write } from '../../support/folders.js';
import { onEnd } from '../../support/leak-guard.js';
import { atTerminal, childrenOf, collect } from '../../support/processes.js';
import { sleep, until } from '../../support/promises.js';
import { scriptsFor } from './commands.js';
import { describeProcess, Family } from './family.js';
import { environmentIn } from './install.js';

const FIXTURES = ['script', 'main', 'report', 'plain', 'graceful', 'stubborn', 'forwarder'];

function newFolder(project, runs) {
  const folder = fs.mkdtempSync(join(project, 'cell-'));
  const scripts = Object.assign({}, ...FIXTURES.map(scriptsFor));
  write(join(folder, 'package.json'), JSON.stringify({ private: true, scripts }));
  write(join(folder, 'runs.json'), JSON.stringify(runs));
  for (const name of FIXTURES) {
    const code = fs.readFileSync(new URL(`fixtures/${name}.mjs`, import.meta.url));
    for (const extension of ['mjs', 'mts']) write(join(folder, `${name}.${extension}`), code);
    write(join(folder, `${name}.log`), '');
  }
  fs.copyFileSync(
    new URL('fixtures/patient-tsx.cjs', import.meta.url),
    join(folder, 'patient-tsx.cjs'),
  );
  return folder;
}

/** A command at a real terminal, which stays open until the spec ends: no hang-up clears anything away. */
export class Session {
  #folder;
  #terminal;
  #screen;
  #family;

  /** `runs` is what the script is to run. */
  constructor(project, command, runs = {}) {
    this.#folder = newFolder(project, runs);
    const words = ['env', '-i', ...environmentIn(project), ...command].map((word) => `'${word}'`);
    const line = `cd "$FOLDER"; trap : INT; ${words.join(' ')}; trap '' INT; read _`;
    this.#terminal = atTerminal(`exec /bin/sh -c "$LINE"`, { FOLDER: this.#folder, LINE: line });
    this.#screen = collect(this.#terminal.stdout);
    this.#family = new Family(this.#terminal.pid);
    onEnd(() => this.#family.signal(this.#family.living().slice(1), 'SIGKILL'));
  }

  /** What a fixture has logged. The first word is its pid. */
  log(name) {
    return fs.readFileSync(join(this.#folder, `${name}.log`), 'utf8').match(/\S+/g) ?? [];
  }

  /** The signals that a fixture has logged. */
  heard(name) {
    return this.log(name).filter((word) => word.startsWith('SIG'));
  }

  /** Waits for these fixtures to start, and then has their pids, and the command's, in `pids`. */
  async started(...names) {
    await until(() => names.every((name) => this.log(name).length > 0), 40_000);
    const [, shell] = this.#family.living();
    this.pids = { command: childrenOf(shell)[0] };
    for (const name of names) this.pids[name] = Number(this.log(name)[0]);
    return this;
  }

  pressCtrlC() {
    // The last chance to see those that it will make orphans.
    this.#family.living();
    this.#terminal.stdin.write('\x03');
  }

  signal(pid, signal) {
    this.#family.signal([pid], signal);
  }

  /** Whatever is running or stopped, but for the terminal and its shell. */
  left() {
    const [terminal, shell, ...rest] = this.#family.living();
    if (terminal !== this.#terminal.pid || !childrenOf(terminal).includes(shell)) {
      throw new Error('the terminal has closed');
    }
    return rest;
  }

  /** Gives all but these pids some time to go. Describes those that have not. */
  async leftBeyond(pids = [], limit = 8000) {
    const others = () => this.left().filter((pid) => !pids.includes(pid));
    const end = performance.now() + limit;
    while (others().length > 0 && performance.now() < end) await sleep(50);
    return others().map(describeProcess);
  }

  /** What there is to see, for a failure's message. */
  get evidence() {
    const left = this.#family.living().slice(2).map(describeProcess);
    return JSON.stringify({ graceful: this.log('graceful'), left, screen: this.#screen.text });
  }
}
