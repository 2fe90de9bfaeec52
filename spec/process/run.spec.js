import fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { inspect } from 'node:util';
import { ProcessError, run, waitForExit, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../support/bad-arguments.js';
import { fakeClock } from '../support/fake-clock.js';
import { tempFolder, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { isAlive, killOnEnd, pidsIn, resultOfScript, TERMINATED } from '../support/processes.js';
import { rejection } from '../support/promises.js';
import { CAT, IDLE, LEAVE_GRANDCHILD, node, YES } from '../support/programs.js';

const COUNT_BYTES = `
  let size = 0;
  process.stdin.on('data', ({ length }) => (size += length)).on('end', () => console.log(size));`;

describe('run', () => {
  it('gives the output as written, how it ended, and how long it took', async () => {
    const code = "fs.writeSync(1, ' out\\n\\n'); fs.writeSync(2, 'err'); setTimeout(() => {}, 50)";
    const { durationMs, ...result } = await node(code);
    expect(result).to.eql({ exitCode: 0, signal: null, stdout: ' out\n\n', stderr: 'err' });
    expect(durationMs).to.be.at.least(50);
  });

  it("takes spawn's options, also in the place of the arguments", async () => {
    const cwd = tempFolder()();
    const input = 'console.log(process.cwd())';
    expect((await run(process.execPath, { cwd, input })).stdout).to.equal(`${cwd}\n`);
    const { stdout } = await node('console.log(process.env.A)', {
      env: { A: 'a' },
      encoding: 'buffer',
    });
    expect(stdout).to.eql(Buffer.from('a\n'));
    expect(await node('console.log(1)', { stdio: 'ignore' })).to.include({
      stdout: '',
      stderr: '',
    });
  });

  needs('a POSIX shell').it('keeps arguments as text, with a shell or without', async () => {
    const args = ['%s|', '$HOME', '; echo no', "it's", '`id`', '', '*', 'a\nb'];
    for (const shell of [false, true]) {
      expect((await run('printf', args, { shell })).stdout).to.equal(`${args.slice(1).join('|')}|`);
    }
    expect((await run('echo a | tr a b', { shell: true })).stdout).to.equal('b\n');
  });

  it('keeps a character that is split across chunks, whoever else reads', async () => {
    const split =
      'fs.writeSync(1, Buffer.of(226, 130)); setTimeout(fs.writeSync, 50, 1, Buffer.of(172))';
    const other = node(split);
    other.child.stdout.setEncoding('hex');
    expect([(await node(split)).stdout, (await other).stdout]).to.eql(['€', '€']);
  });

  it('finishes although a grandchild holds the pipe', async () => {
    const { stdout } = await node(`${LEAVE_GRANDCHILD} console.log(held.pid, 'done')`);
    killOnEnd(pidsIn(stdout)[0]);
    expect([stdout.endsWith(' done\n'), isAlive(pidsIn(stdout)[0])]).to.eql([true, true]);
  });

  it('finishes while all global timers are faked', async () => {
    fakeClock(['setTimeout', 'setImmediate', 'clearImmediate', 'hrtime', 'performance']);
    expect((await node('0')).exitCode).to.equal(0);
  });

  describe('when the command fails', () => {
    it('rejects with the command, how it ended and the end of its output', async () => {
      const script =
        'for (let n = 1; n <= 100; n++) console.error(n); fs.writeSync(1, "\\x1b[31mred\\x1b[0m"); process.exitCode = 3';
      const error = await rejection(run('node', ['-e', script]));
      expect(error).to.be.instanceOf(ProcessError);
      expect(error).to.include({
        name: 'ProcessError',
        exitCode: 3,
        command: `node -e '${script}'`,
      });
      const lines = Array.from({ length: 20 }, (_, index) => 81 + index).join('\n  ');
      expect(error.message).to.equal(
        `\`${error.command}\` exited with code 3\nEnd of stdout:\n  red\nEnd of stderr:\n  ${lines}`,
      );
      expect(pidsIn(error.stderr)).to.have.length(100);
    });

    needs('signals').it('names the signal, or resolves with reject: false', async () => {
      const code = "process.kill(process.pid, 'SIGHUP')";
      expect((await rejection(node(code))).message).to.include('was ended by SIGHUP');
      expect(await node(code, { reject: false })).to.include({ exitCode: null, signal: 'SIGHUP' });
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
        () => node('process.exit(1)', secrets),
        () => run('no-such-command', secrets),
        () => node(IDLE, { ...secrets, timeout: 1 }),
        () => run('node', secrets, {}),
        () => run('node', { env: { TOKEN: 'hunter2\0' } }),
        () => run('node', { input: Symbol('hunter2') }),
        () => node(CAT, { input: Readable.from([{ password: 'hunter2' }]) }),
      ];
      for (const fail of failures) {
        expect(inspect(await rejection(fail()), { depth: 9, showHidden: true })).not.to.include(
          'hunter2',
        );
      }
    });
  });

  describe('when it cannot start', () => {
    const everywhere = [
      ['ENOENT', 'was not found', () => run('no-such-command', { reject: false, input: 'a' })],
      ['ENOENT', 'Arguments go in the array', () => run('git status')],
      ['ENOENT', 'absent does not exist', (at) => node('0', { cwd: at('absent') })],
      ['ENOENT', 'that it names, was not found', (at) => run('no-such-command', { cwd: at() })],
    ];
    const posix = [
      ['EACCES', 'may not be executed', (at) => run(at('file'))],
      ['ENOTDIR', 'is not a folder', (at) => run(at('file/below'))],
      ['E2BIG', 'too long', () => node('0', ['a'.repeat(3_000_000)])],
      ['ENAMETOOLONG', 'the system refused', (at) => run(at('a'.repeat(300)))],
      ['ENOTDIR', 'file is not a folder', (at) => node('0', { cwd: at('file') })],
      ['ENOTDIR', 'below cannot be entered', (at) => node('0', { cwd: at('file/below') })],
    ];
    for (const row of [...everywhere, ...posix]) {
      const [code, cause, call] = row;
      const { it } = posix.includes(row) ? needs('POSIX files') : needs();
      it(`rejects with ${code} and "${cause}"`, async () => {
        const wait = call(tempFolder(['file']));
        const error = await rejection(wait);
        expect([error.code, wait.child]).to.eql([code, undefined]);
        expect(error.message).to.include(cause);
        expect(error.stack).to.include(cause);
      });
    }

    it('starts nothing under an aborted signal', async () => {
      const wait = node('0', { signal: AbortSignal.abort('early') });
      expect([await rejection(wait), wait.child]).to.eql(['early', undefined]);
    });
  });

  describe('stdin', () => {
    it('is closed without input', async () => {
      expect((await node(CAT)).stdout).to.equal('');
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
        expect(Number((await node(COUNT_BYTES, { input })).stdout)).to.equal(3_000_000);
      }
      expect((await node(CAT, { input: 'a', stdio: [null, 'pipe', 'ignore'] })).stdout).to.equal(
        'a',
      );
      const grep = "process.exitCode = 1; process.stdin.on('data', () => (process.exitCode = 0))";
      expect((await node(grep, { input: 'a', stdio: 'ignore' })).exitCode).to.equal(0);
    });

    it('is no error to leave unread, and its stream is closed', async () => {
      const file = tempFolder()('large');
      write(file, Buffer.alloc(5_000_000));
      const stream = fs.createReadStream(file);
      for (const input of [Buffer.alloc(5_000_000), stream]) {
        expect((await node('0', { input })).exitCode).to.equal(0);
      }
      expect([stream.destroyed, stream.readableEnded]).to.eql([true, false]);
    });

    it("leaves the script's own stdin open", async () => {
      const code =
        "await kit.run('node', ['-v'], { input: process.stdin }); console.log(process.stdin.destroyed)";
      expect(await resultOfScript(code)).to.equal(false);
    });

    it('rejects with the error of its stream, and ends the child', async () => {
      const [input, boom] = [new PassThrough(), new Error('boom')];
      const wait = node(CAT, { input });
      input.destroy(boom);
      expect(await rejection(wait)).to.equal(boom);
      expect(wait.child).to.include(TERMINATED);
    });
  });

  describe('output', () => {
    it('may reach maxBuffer, and past it ends the child and comes with the error', async () => {
      expect((await node("fs.writeSync(1, '1234')", { maxBuffer: 4 })).stdout).to.equal('1234');
      const wait = node(YES, { maxBuffer: 5, reject: false });
      expect(await rejection(wait)).to.include({ code: 'ERR_OUTPUT_LIMIT', stdout: 'y\ny\ny' });
      expect(isAlive(wait.child.pid)).to.equal(false);
    });

    it('is not kept with buffer: false, but its end is still in the message', async () => {
      const code =
        "console.error(Array.from({ length: 200_000 }, (_, n) => n + 1).join('\\n')); process.exitCode = 1";
      const error = await rejection(node(code, { buffer: false, maxBuffer: 1 }));
      expect([error.stderr, error.message.slice(-15)]).to.eql(['', '199999\n  200000']);
    });

    it('rejects with the error of a pipe', async () => {
      const [wait, boom] = [node(IDLE), new Error('boom')];
      wait.child.stdout.destroy(boom);
      expect(await rejection(wait)).to.equal(boom);
    });
  });

  itRejects([
    [TYPE, 'command', () => run()],
    [VALUE, 'command', () => run('')],
    [TYPE, 'args', () => run('node', 'a')],
    [TYPE, 'args[1]', () => run('node', ['a', undefined])],
    [VALUE, 'args[0]', () => run('node', ['a\0'])],
    [TYPE, 'options.input', () => run('node', { input: 5 })],
    [VALUE, 'options.stdio[0]', () => run('node', { input: 'a', stdio: ['inherit'] })],
    [VALUE, 'options.encoding', () => run('node', { encoding: 'latin1' })],
    [RANGE, 'options.maxBuffer', () => run('node', { maxBuffer: -1 })],
    [TYPE, 'options.reject', () => run('node', { reject: 0 })],
    [VALUE, 'options.killSignal', () => run('node', { killSignal: 'TERM' })],
    [TYPE, 'options.cwd', () => run('node', { cwd: 5 })],
  ]);
});
