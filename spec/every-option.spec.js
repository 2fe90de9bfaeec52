// What every function with options has in common. A new export or method must be added to a table here.
import { EventEmitter } from 'node:events';
import net from 'node:net';
import { PassThrough } from 'node:stream';
import * as awaitkit from 'awaitkit';
import { expect } from 'chai';
import { anotherCopy } from './support/copies.js';
import { tempFolder } from './support/folders.js';
import { takeWarnings } from './support/leak-guard.js';
import { outcomeOf } from './support/main-scripts.js';
import { execute, scriptArgs, startNode } from './support/processes.js';
import { IDLE } from './support/programs.js';
import { rejection } from './support/promises.js';
import { listen } from './support/servers.js';
import { stub } from './support/stub.js';

const never = () => new Promise(() => {});
const silent = () => {};
const events = (kit, options) => kit.iterateEvents(new EventEmitter(), 'a', options);
const silentPort = () => listen(net.createServer((socket) => socket.on('error', silent).resume()));

async function closing(iterator, read) {
  try {
    return await read(iterator);
  } finally {
    await iterator.return();
  }
}

/** Each starts a wait that does not end by itself. */
const WAITS = {
  all: (kit, options) => kit.all([never()], options),
  cancellable: (kit, options) => kit.cancellable(never, options),
  'CompletionMap#wait': (kit, options) => new kit.CompletionMap().wait(1, options),
  delay: (kit, options) => kit.delay(25_000, options),
  fromSubscription: (kit, options) => kit.fromSubscription(() => silent, options),
  iterateEvents: (kit, options) => events(kit, options).next(),
  iterateLines: (kit, options) => kit.iterateLines(new PassThrough(), options).next(),
  'iterator#next': (kit, options) => closing(events(kit), (each) => each.next(options)),
  'iterator#toArray': (kit, options) => events(kit).toArray(options),
  mapAll: (kit, options) => kit.mapAll([1], never, options),
  race: (kit, options) => kit.race([never()], options),
  run: (kit, options) => kit.run(process.execPath, ['-e', IDLE], options),
  terminate(kit, options) {
    const child = startNode(IDLE);
    // The child is never told, so the wait lasts until its timeout.
    stub(process, 'kill', () => () => true);
    stub(process.getBuiltinModule('node:child_process'), 'execFile', () => silent);
    return kit.terminate(child, options);
  },
  waitForChange: (kit, options) => kit.waitForChange(tempFolder()(), options),
  waitForEvent: (kit, options) => kit.waitForEvent(new EventEmitter(), 'a', options),
  waitForExit: (kit, options) => kit.waitForExit(process.pid, options),
  waitForFile: (kit, options) => kit.waitForFile(tempFolder()('absent'), options),
  waitForOutput: (kit, options) => kit.waitForOutput(new PassThrough(), 'a', options),
  waitForPort: async (kit, options) =>
    kit.waitForPort(await silentPort(), { ...options, closed: true }),
  waitForRemoval: (kit, options) => kit.waitForRemoval(tempFolder()(), options),
  waitForUrl: async (kit, options) =>
    kit.waitForUrl(`http://127.0.0.1:${await silentPort()}`, options),
  'WaitHandle#wait': (kit, options) => new kit.WaitHandle().wait(options),
  waitUntil: (kit, options) => kit.waitUntil(silent, options),
  watchChanges: (kit, options) => kit.watchChanges(tempFolder()(), options).next(),
  whileRunning: (kit, options) => kit.whileRunning(never(), never, options),
};

/** Waits whose `label` takes the place of their description. */
const RENAMED = {
  CompletionSource: (kit, options) => new kit.CompletionSource(options).promise,
  fromCallback: (kit, options) => kit.fromCallback(silent, options),
  promisify: (kit, options) => kit.promisify(silent, options)(),
  promisifyAll: (kit, options) => kit.promisifyAll({ silent }, options).silent(),
};

/** These take options and are no waits. Each is given a misspelt option here. */
const OTHERS = {
  WaitHandle: (kit) => new kit.WaitHandle({ autoreset: true }),
  'WaitHandle#waitSync': (kit) => new kit.WaitHandle().waitSync({ timeout: 0, timout: 0 }),
};

const IN_A_SCRIPT = ['runMain'];
const WITHOUT_OPTIONS = [
  ...['AbortError', 'EventError', 'ProcessError', 'TimeoutError', 'CompletionMap'],
  ...['has', 'reject', 'rejectAll', 'resolve'].map((name) => `CompletionMap#${name}`),
  ...['CompletionSource#defer', 'WaitHandle#reset', 'WaitHandle#set'],
  ...['iterator#return', 'iterator#throw'],
];

const methodsOf = (name, prototype = {}) =>
  Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([key, { value }]) => key !== 'constructor' && typeof value === 'function')
    .map(([key]) => `${name}#${key}`);

describe('every function that takes options', () => {
  // A copy of its own for each spec, since each misspelt name is warned of once.
  let kit;
  beforeEach(() => (kit = anotherCopy()));
  const warnings = async () => (await takeWarnings()).map(({ message }) => message);
  const timeoutOf = async (start, options) =>
    (await rejection(start(kit, { timeout: 5, ...options }))).message;
  const LABEL = 'job $& %s 7';

  it('is in one of these tables', async () => {
    const iterator = events(awaitkit);
    await iterator.return();
    const names = Object.entries(awaitkit)
      .flatMap(([name, value]) => [name, ...methodsOf(name, value.prototype)])
      .concat(methodsOf('iterator', Object.getPrototypeOf(iterator)));
    const listed = [WAITS, RENAMED, OTHERS].flatMap((table) => Object.keys(table));
    expect(names).to.have.members([...listed, ...IN_A_SCRIPT, ...WITHOUT_OPTIONS]);
  });

  for (const [name, start] of Object.entries(WAITS)) {
    it(`${name} shows its label before the usual description`, async () => {
      const message = await timeoutOf(start, { label: LABEL });
      const [before, after] = message.split(`${LABEL}: `);
      expect(before).to.equal('Timed out after 5 ms waiting for ');
      expect(after).to.match(/^\S+ \S/);
    });

    it(`${name} ignores a label that is no string`, async () => {
      expect(await timeoutOf(start, { label: { toString: () => LABEL } })).not.to.include(LABEL);
    });
  }

  for (const [name, start] of Object.entries(RENAMED)) {
    it(`${name} shows its label in place of a description`, async () => {
      const method = name === 'promisifyAll' ? 'the callback of silent on ' : '';
      expect(await timeoutOf(start, { label: LABEL })).to.equal(
        `Timed out after 5 ms waiting for ${method}${LABEL}`,
      );
    });
  }

  for (const [name, start] of Object.entries({ ...WAITS, ...RENAMED })) {
    it(`${name} warns of a misspelt option`, async () => {
      await timeoutOf(start, { timout: 5, lable: 'a' });
      const caller = name.split('#').at(-1);
      expect(await warnings()).to.eql([
        `${caller}() has no option "timout". Use "timeout".`,
        `${caller}() has no option "lable". Use "label".`,
      ]);
    });
  }

  for (const [name, call] of Object.entries(OTHERS)) {
    it(`${name} warns of a misspelt option`, async () => {
      call(kit);
      expect(String(await warnings())).to.include(`${name.split('#').at(-1)}() has no option`);
    });
  }

  it('runMain shows its label, and warns of a misspelt option', async () => {
    const options = "{ timeout: 5, label: 'the release', graze: 1 }";
    const { stderr } = await outcomeOf('await kit.delay(25_000);', { options });
    expect(stderr).to.include('waiting for the release: the job of runMain');
    expect(stderr).to.include('runMain() has no option "graze". Use "grace".');
  });
});

describe('a label', () => {
  it('is in the list of what a wait is still waiting for', async () => {
    const inputs = [awaitkit.delay(25_000, { label: 'a pause' })];
    const { message } = await rejection(awaitkit.all(inputs, { timeout: 5 }));
    expect(message).to.include('\n- still waiting for a pause: a delay of 25000 ms');
  });

  it('is in the list of the waits that are pending at exit', async () => {
    const script = scriptArgs("kit.waitForEvent(new EventTarget(), 'a', { label: 'job 7' });");
    const env = { ...process.env, NODE_DEBUG: 'awaitkit' };
    const { stderr } = await execute(process.execPath, script, { env });
    expect(stderr).to.include('waiting for job 7: event "a" on EventTarget');
  });

  it("of an iterator is in the timeouts of that iterator's reads", async () => {
    const iterator = events(awaitkit, { label: 'jobs' });
    const next = await rejection(iterator.next({ timeout: 5 }));
    const rest = await rejection(iterator.toArray({ timeout: 5 }));
    expect(next.message).to.include('for jobs: the next value of an iteration over event "a"');
    expect(rest.message).to.match(/for jobs: the end of an iteration$/);
  });
});
