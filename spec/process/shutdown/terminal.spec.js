import fs from 'node:fs';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { atTerminal, collect, isAlive, killOnEnd, pidsIn } from '../../support/processes.js';
import { AFTER_A_SCAN, STUBBORN_SERVER } from '../../support/programs.js';
import { sleep, until } from '../../support/promises.js';

/** Runs a module at a terminal. Its shell outlives it, and prints its status and whether echo is on. */
function scriptAtTerminal(code) {
  const command = `trap : INT; "$NODE" --input-type=module -e "$CODE"; echo "status $?"; stty -a; read _`;
  const terminal = atTerminal(command, { CODE: `import * as kit from 'awaitkit';\n${code}` });
  const screen = collect(terminal.stdout);
  return {
    type: (text) => terminal.stdin.write(text),
    ready: async () => pidsIn(await until(() => /ready.*\r?\n/.exec(screen.text))),
    async ending() {
      const [, status, echo] = await until(() => /status (\d+)[^]* (-?echo) /.exec(screen.text));
      return [Number(status), echo];
    },
  };
}

const owning = (args, options = {}, beforeReady = '') => `
  const server = kit.run(process.execPath, ${JSON.stringify(args)}, ${JSON.stringify(options)});
  const [ready] = await kit.waitForOutput(server, /ready.*/);
  ${beforeReady}
  console.log(ready);
  await server;
  console.log('the script went on');`;

needs('a terminal').describe('at a terminal', () => {
  const handlers = {
    'no handler': '',
    'a handler that exits': "process.on('SIGINT', () => process.exit(130));",
  };
  for (const [name, handler] of Object.entries(handlers)) {
    it(`a child gets its time after Ctrl-C, with ${name}`, async () => {
      const log = tempFolder()('log');
      const script = scriptAtTerminal(handler + owning(['-e', STUBBORN_SERVER, log]));
      await script.ready();
      script.type('\x03');
      expect(await script.ending()).to.eql([130, 'echo']);
      expect(fs.readFileSync(log, 'utf8')).to.equal('SIGINT saved');
    });
  }

  it('the same signal again at once is the same press', async () => {
    const log = tempFolder()('log');
    const echo = "process.once('SIGINT', () => process.kill(process.pid, 'SIGINT'));";
    const script = scriptAtTerminal(echo + owning(['-e', STUBBORN_SERVER, log]));
    await script.ready();
    script.type('\x03');
    expect(await script.ending()).to.eql([130, 'echo']);
    expect(fs.readFileSync(log, 'utf8')).to.equal('SIGINT saved');
  });

  for (const [name, handler] of Object.entries({
    'no handler': '',
    'a handler that lets the script go on': "process.on('SIGINT', () => {});",
  })) {
    it(`Ctrl-C ends a descendant whose parent dies of it, with ${name}`, async () => {
      const parent = `
        const { pid, stdout } = child_process.spawn('sh', ['-c', 'trap "" INT HUP; echo; exec sleep 25']);
        stdout.once('data', () => console.log('ready', pid));`;
      // The script is busy as the parent dies, and so cannot list its children first.
      const busy =
        'setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100)).unref();';
      const script = scriptAtTerminal(
        handler +
          busy +
          owning(['-e', parent], { grace: 0, forceAfter: 9000, reject: false }, AFTER_A_SCAN),
      );
      const [pid] = await script.ready();
      killOnEnd(pid);
      script.type('\x03');
      await script.ending();
      expect(isAlive(pid)).to.equal(false);
    });
  }

  it('so it does if the script learns of that death before it gets the signal', async () => {
    const parent = `
      const { pid } = child_process.spawn('sh', ['-c', 'trap "" HUP; exec sleep 25']);
      console.log('ready', pid);`;
    const signalInTurn = `${AFTER_A_SCAN}
      process.on('SIGINT', () => {});
      server.child.once('close', () => setImmediate(() => process.kill(process.pid, 'SIGINT')));
      server.child.kill('SIGINT');`;
    const options = { grace: 0, reject: false };
    const script = scriptAtTerminal(owning(['-e', parent], options, signalInTurn));
    const [pid] = await script.ready();
    killOnEnd(pid);
    await script.ending();
    expect(isAlive(pid)).to.equal(false);
  });

  const companies = {
    alone: '',
    'beside execa': "(await import('execa')).execa('sleep', ['25'], { reject: false });",
    'after a once handler took the first': "process.once('SIGINT', () => {});",
  };
  for (const [name, company] of Object.entries(companies)) {
    it(`a second Ctrl-C forces a child that ignores signals, ${name}`, async () => {
      const deaf = `
        for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => {});
        console.log('ready', process.pid);
        setTimeout(() => {}, 60_000);`;
      const script = scriptAtTerminal(company + owning(['-e', deaf], { forceAfter: 60_000 }));
      const [pid] = await script.ready();
      killOnEnd(pid);
      script.type('\x03');
      await sleep(700);
      expect(isAlive(pid)).to.equal(true);
      script.type('\x03');
      expect([await script.ending(), isAlive(pid)]).to.eql([[130, 'echo'], false]);
    });
  }

  for (const [signal, status] of Object.entries({ SIGINT: 130, SIGTERM: 143 })) {
    for (const [state, start] of Object.entries({
      finished: "await kit.run('true')",
      live: "kit.run('sleep', ['25'], { forceAfter: 100 })",
    })) {
      it(`raw mode is left on ${signal}, with a ${state} run`, async () => {
        const script = scriptAtTerminal(`
          ${start};
          process.stdin.setRawMode(true);
          process.kill(process.pid, '${signal}');
          setTimeout(() => {}, 25_000);`);
        expect(await script.ending()).to.eql([status, 'echo']);
      });
    }
  }

  it('Ctrl-C still ends a busy loop after a run', async () => {
    const script = scriptAtTerminal(
      "await kit.run('true'); console.log('ready'); for (const end = Date.now() + 25_000; Date.now() < end;);",
    );
    await script.ready();
    script.type('\x03');
    expect(await script.ending()).to.eql([130, 'echo']);
  });

  it('a handler that comes after the last run decides alone', async () => {
    const script = scriptAtTerminal(`
      await kit.run('true');
      process.on('SIGTERM', () => process.exit(process.listenerCount('SIGTERM')));
      process.kill(process.pid, 'SIGTERM');
      setTimeout(() => {}, 25_000);`);
    expect(await script.ending()).to.eql([1, 'echo']);
  });
});
