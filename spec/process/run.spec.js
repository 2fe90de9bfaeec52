import fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { inspect } from 'node:util';
import { ProcessError, run, waitForExit, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { fakeClock } from '../support/fake-clock.js';
import { tempFolder } from '../support/folders.js';
import { isAlive, killOnEnd, pidsIn, resultOfScript } from '../support/processes.js';
import { rejection } from '../support/promises.js';
import { IDLE, node } from '../support/programs.js';

const sh = (script, options) => run('sh', ['-c', script], options);

describe('run', () => {
  it('gives the output as written, how it ended, and how long it took', async () => {
    const { durationMs, ...result } = await sh('printf " out\\n\\n"; printf err >&2; sleep 0.05');
    expect(result).to.eql({ exitCode: 0, signal: null, stdout: ' out\n\n', stderr: 'err' });
    expect(durationMs).to.be.at.least(50);
  });

  it("takes spawn's options, also in the place of the arguments", async () => {
    const cwd = tempFolder()();
    expect((await run('pwd', { cwd })).stdout).to.equal(`${cwd}\n`);
    expect((await sh('echo $A', { env: { A: 'a' }, encoding: 'buffer' })).stdout).to.eql(
      Buffer.from('a\n'),
    );
    expect(await sh('echo a', { stdio: 'ignore' })).to.include({ stdout: '', stderr: '' });
  });

  it('keeps arguments as text, with a shell or without', async () => {
    const args = ['%s|', '$HOME', '; echo no', "it's", '`id`', '', '*', 'a\nb'];
    for (const shell of [false, true]) {
      expect((await run('printf', args, { shell })).stdout).to.equal(`${args.slice(1).join('|')}|`);
    }
    expect((await run('echo a | tr a b', { shell: true })).stdout).to.equal('b\n');
  });

  it('keeps a character that is split across chunks, whoever else reads', async () => {
    const split = 'printf "\\342\\202"; sleep 0.05; printf "\\254"';
    const other = sh(split);
    other.child.stdout.setEncoding('hex');
    expect([(await sh(split)).stdout, (await other).stdout]).to.eql(['€', '€']);
  });

  it('finishes although a grandchild holds the pipe', async () => {
    const { stdout } = await sh('sleep 25 & echo $! done');
    killOnEnd(pidsIn(stdout)[0]);
    expect([stdout.endsWith(' done\n'), isAlive(pidsIn(stdout)[0])]).to.eql([true, true]);
  });

  it('finishes while all global timers are faked', async () => {
    fakeClock(['setTimeout', 'setImmediate', 'clearImmediate', 'hrtime', 'performance']);
    expect((await run('true')).exitCode).to.equal(0);
  });

  describe('when the command fails', () => {
    it('rejects with the command, how it ended and the end of its output', async () => {
      const script = 'seq 100 >&2; printf "\\033[31mred\\033[0m"; exit 3';
      const error = await rejection(sh(script));
      expect(error).to.be.instanceOf(ProcessError);
      expect(error).to.include({ name: 'ProcessError', exitCode: 3, command: `sh -c '${script}'` });
      const lines = [91, 92, 93, 94, 95, 96, 97, 98, 99, 100].join('\n  ');
      expect(error.message).to.equal(
        `\`${error.command}\` exited with code 3\nEnd of stdout:\n  red\nEnd of stderr:\n  ${lines}`,
      );
      expect(pidsIn(error.stderr)).to.have.length(100);
    });

    it('names the signal, or resolves with reject: false', async () => {
      expect((await rejection(sh('kill -HUP $$'))).message).to.include('was ended by SIGHUP');
      expect(await sh('kill -HUP $$', { reject: false })).to.include({
        exitCode: null,
        signal: 'SIGHUP',
      });
    });

    it('cuts a long command short in every message, and keeps it whole in the error', async () => {
      const args = Array.from({ length: 2000 }, (_, index) => `file-${index}`);
      const [failing, slow] = [node('process.exit(1)', args), node(IDLE, args, { timeout: 1 })];
      const waits = [
        failing,
        slow,
        waitForOutput(failing, 'a'),
        waitForExit(failing.child, { timeout: 0 }),
      ];
      const errors = await Promise.all(waits.map(rejection));
      expect(Math.max(...errors.map(({ message }) => message.length))).to.be.below(500);
      expect([
        errors[0].message.endsWith('code 1'),
        errors[0].command.endsWith('file-1999'),
      ]).to.eql([true, true]);
    });

    it('never shows the environment or the input', async () => {
      const secrets = { env: { PATH: process.env.PATH, TOKEN: 'hunter2' }, input: 'hunter2' };
      const failures = [
        () => run('false', secrets),
        () => run('no-such-command', secrets),
        () => run('sleep', ['20'], { ...secrets, timeout: 1 }),
        () => run('true', secrets, {}),
        () => run('true', { env: { TOKEN: 'hunter2\0' } }),
        () => run('true', { input: Symbol('hunter2') }),
        () => run('cat', { input: Readable.from([{ password: 'hunter2' }]) }),
      ];
      for (const fail of failures) {
        expect(inspect(await rejection(fail()), { depth: 9, showHidden: true })).not.to.include(
          'hunter2',
        );
      }
    });
  });

  describe('when it cannot start', () => {
    const cases = [
      ['ENOENT', 'was not found', () => run('no-such-command', { reject: false, input: 'a' })],
      ['ENOENT', 'Arguments go in the array', () => run('git status')],
      ['EACCES', 'may not be executed', (at) => run(at('file'))],
      ['ENOTDIR', 'is not a folder', (at) => run(at('file/below'))],
      ['E2BIG', 'too long', () => run('true', ['a'.repeat(1_000_000)])],
      ['ENAMETOOLONG', 'the system refused', (at) => run(at('a'.repeat(300)))],
      ['ENOENT', 'absent does not exist', (at) => run('true', { cwd: at('absent') })],
      ['ENOTDIR', 'file is not a folder', (at) => run('true', { cwd: at('file') })],
      ['ENOTDIR', 'below cannot be entered', (at) => run('true', { cwd: at('file/below') })],
      ['ENOENT', 'that it names, was not found', (at) => run('no-such-command', { cwd: at() })],
    ];
    for (const [code, cause, call] of cases) {
      it(`rejects with ${code} and "${cause}"`, async () => {
        const wait = call(tempFolder(['file']));
        const error = await rejection(wait);
        expect([error.code, wait.child]).to.eql([code, undefined]);
        expect(error.message).to.include(cause);
        expect(error.stack).to.include(cause);
      });
    }

    it('starts nothing under an aborted signal', async () => {
      const wait = run('true', { signal: AbortSignal.abort('early') });
      expect([await rejection(wait), wait.child]).to.eql(['early', undefined]);
    });
  });

  describe('stdin', () => {
    it('is closed without input', async () => {
      expect((await run('cat')).stdout).to.equal('');
    });

    it('takes a string, bytes, a stream or a web stream', async () => {
      const big = 'a'.repeat(3_000_000);
      const inputs = [
        big,
        new TextEncoder().encode(big),
        Readable.from(big.match(/.{1000}/g)),
        new Blob([big]).stream(),
      ];
      for (const input of inputs) {
        expect(Number((await run('wc', ['-c'], { input })).stdout)).to.equal(3_000_000);
      }
      expect((await run('cat', { input: 'a', stdio: [null, 'pipe', 'ignore'] })).stdout).to.equal(
        'a',
      );
      expect((await run('grep', ['a'], { input: 'a', stdio: 'ignore' })).exitCode).to.equal(0);
    });

    it('is no error to leave unread, and its stream is closed', async () => {
      const endless = fs.createReadStream('/dev/zero');
      for (const input of [Buffer.alloc(5_000_000), endless]) {
        expect((await run('true', { input })).exitCode).to.equal(0);
      }
      expect(endless.destroyed).to.equal(true);
    });

    it("leaves the script's own stdin open", async () => {
      const code =
        "await kit.run('true', { input: process.stdin }); console.log(process.stdin.destroyed)";
      expect(await resultOfScript(code)).to.equal(false);
    });

    it('rejects with the error of its stream, and ends the child', async () => {
      const [input, boom] = [new PassThrough(), new Error('boom')];
      const wait = run('cat', { input });
      input.destroy(boom);
      expect([await rejection(wait), wait.child.signalCode]).to.eql([boom, 'SIGTERM']);
    });
  });

  describe('output', () => {
    it('may reach maxBuffer, and past it ends the child and comes with the error', async () => {
      expect((await run('printf', ['1234'], { maxBuffer: 4 })).stdout).to.equal('1234');
      const wait = run('yes', { maxBuffer: 5, reject: false });
      expect(await rejection(wait)).to.include({ code: 'ERR_OUTPUT_LIMIT', stdout: 'y\ny\ny' });
      expect(isAlive(wait.child.pid)).to.equal(false);
    });

    it('is not kept with buffer: false, but its end is still in the message', async () => {
      const error = await rejection(sh('seq 200000 >&2; exit 1', { buffer: false, maxBuffer: 1 }));
      expect([error.stderr, error.message.slice(-15)]).to.eql(['', '199999\n  200000']);
    });

    it('rejects with the error of a pipe', async () => {
      const [wait, boom] = [run('sleep', ['20']), new Error('boom')];
      wait.child.stdout.destroy(boom);
      expect(await rejection(wait)).to.equal(boom);
    });
  });

  itRejects([
    [TYPE, 'command', () => run()],
    [VALUE, 'command', () => run('')],
    [TYPE, 'args', () => run('echo', 'a')],
    [TYPE, 'args[1]', () => run('echo', ['a', undefined])],
    [VALUE, 'args[0]', () => run('echo', ['a\0'])],
    [TYPE, 'options.input', () => run('cat', { input: 5 })],
    [VALUE, 'options.stdio[0]', () => run('cat', { input: 'a', stdio: ['inherit'] })],
    [VALUE, 'options.encoding', () => run('true', { encoding: 'latin1' })],
    [RANGE, 'options.maxBuffer', () => run('true', { maxBuffer: -1 })],
    [TYPE, 'options.reject', () => run('true', { reject: 0 })],
    [VALUE, 'options.killSignal', () => run('true', { killSignal: 'TERM' })],
    [TYPE, 'options.cwd', () => run('true', { cwd: 5 })],
  ]);
});
