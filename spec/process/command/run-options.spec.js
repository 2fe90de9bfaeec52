import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { run, waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { itRejects, RANGE, TYPE, VALUE } from '../../support/bad-arguments.js';
import { fakeClock } from '../../support/fake-clock.js';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { collect, execute, scriptArgs, startScript } from '../../support/processes.js';
import { rejection, until } from '../../support/promises.js';
import { IDLE, installTool, node, SEQ } from '../../support/programs.js';

const runScript = (code) =>
  execute(
    process.execPath,
    scriptArgs(`import { node, SEQ } from './spec/support/programs.js'; ${code}`),
  );

describe('the options of run:', () => {
  describe('stdin, stdout and stderr', () => {
    it('override one entry of stdio', async () => {
      const file = tempFolder()('log');
      const descriptor = fs.openSync(file, 'w');
      const code =
        "process.stdin.on('data', (text) => console.log(1) ?? console.error(String(text)))";
      const running = node(code, {
        stdio: 'ignore',
        stdin: 'pipe',
        stdout: descriptor,
        stderr: 'pipe',
      });
      fs.closeSync(descriptor);
      running.child.stdin.end('a');
      expect(await running).to.include({ stdout: '', stderr: 'a\n' });
      expect(fs.readFileSync(file, 'utf8')).to.equal('1\n');
    });

    it('show output and keep it, for many runs at once', async () => {
      const { stdout, stderr } = await runScript(`
        const both = { stdout: ['pipe', 'inherit'], stderr: ['inherit', 'pipe'] };
        const runs = Array.from({ length: 12 }, () => node('console.log(1); console.error(2)', both));
        const long = await node(SEQ, [200_000], both);
        console.log((await Promise.all(runs)).map((r) => r.stdout + r.stderr).join('').length, long.stdout.length);`);
      expect([stdout.length, stdout.slice(-11), stderr]).to.eql([
        1_288_895 + 24 + 11,
        '48 1288895\n',
        '2\n'.repeat(12),
      ]);
    });

    it('go on when nobody reads what is shown any more', async () => {
      const script = startScript(`
        import { node, SEQ } from './spec/support/programs.js';
        console.error((await node(SEQ, [200_000], { stdout: ['pipe', 'inherit'] })).stdout.length);`);
      const errors = collect(script.stderr);
      script.stdout.destroy();
      await until(() => script.exitCode !== null && script.stderr.closed);
      expect([script.exitCode, errors.text]).to.eql([0, '1288895\n']);
    });

    for (const ending of ['await server[Symbol.asyncDispose]()', 'process.exit()']) {
      needs('a POSIX shell').it(`show the last words of a child on ${ending}`, async () => {
        const { stdout } = await runScript(`
          const server = kit.run('trap "echo bye; exit" TERM; echo ready; sleep 25 & wait', { shell: true, stdout: ['pipe', 'inherit'] });
          await kit.waitForOutput(server, 'ready');
          ${ending};`);
        expect(stdout).to.equal('ready\nbye\n');
      });
    }
  });

  describe('all', () => {
    const TURNS = `
      const turns = [[1, [97, 0xe2, 0x82]], [2, [98]], [1, [0xac, 10]]];
      const next = () => turns.length ? ([fd, bytes] = turns.shift(), fs.writeSync(fd, Buffer.from(bytes))) : process.exit(Number(process.argv[1]));
      process.stdin.on('data', next);`;
    function takeTurns(exitCode, options) {
      const running = node(TURNS, [exitCode], { all: true, stdin: 'pipe', ...options });
      const { stdin, stdout, stderr } = running.child;
      for (const stream of [stdout, stderr]) stream.on('data', () => stdin.write('.'));
      stdin.write('.');
      return running;
    }

    it('has both streams in the order read, and no broken character', async () => {
      expect(await takeTurns(0)).to.include({ all: 'ab€\n', stdout: 'a€\n', stderr: 'b' });
      expect([...(await takeTurns(0, { encoding: 'buffer' })).all]).to.eql([
        97, 0xe2, 0x82, 98, 0xac, 10,
      ]);
    });

    it('is on the errors too, and only when asked for', async () => {
      expect(await rejection(takeTurns(1, { stripFinalNewline: true }))).to.include({ all: 'ab€' });
      expect(await rejection(takeTurns(1, { all: false }))).not.to.have.property('all');
      const clock = fakeClock();
      const late = node(`console.log('a'); ${IDLE}`, { all: true, timeout: 5 });
      await waitForOutput(late, 'a');
      clock.tick(5);
      expect(await rejection(late)).to.include({ all: 'a\n', code: 'ETIMEDOUT' });
    });
  });

  it('stripFinalNewline takes off one line ending', async () => {
    const code = "process.stdout.write('a\\n\\r\\n'); process.stderr.write('b\\r')";
    expect(await node(code, { stripFinalNewline: true })).to.include({
      stdout: 'a\n',
      stderr: 'b\r',
    });
    const { stdout } = await node(SEQ, [1], { stripFinalNewline: true, encoding: 'buffer' });
    expect(stdout).to.eql(Buffer.from('1'));
  });

  it('preferLocal finds the nearest tool, for the command and for its children', async () => {
    const at = tempFolder(['app/src/file']);
    installTool(at(), 'tool', "console.log('outer')");
    installTool(at('app'), 'tool', "console.log('inner', process.argv.slice(2).join())");
    installTool(at(), 'other', "child_process.execSync('tool b', { stdio: 'inherit' })");
    const options = { cwd: at('app/src'), preferLocal: true };
    expect((await run('tool', ['a & b'], options)).stdout).to.equal('inner a & b\n');
    expect((await run('other', { ...options, env: {} })).stdout).to.equal('inner b\n');
    expect((await rejection(run('tool', { cwd: at('app') }))).code).to.equal('ENOENT');
  });

  it('extendEnv adds to the environment, and can unset a variable', async () => {
    const code = 'const { A, PATH, HOME } = process.env; console.log(A, Boolean(PATH), HOME)';
    const { stdout } = await node(code, { env: { A: 'a', HOME: undefined }, extendEnv: true });
    expect(stdout).to.equal('a true undefined\n');
  });

  it("drainFor waits for a descendant's output", async () => {
    const code = `
      const late = ['-e', 'setTimeout(console.log, 700, "late")'];
      child_process.spawn(process.execPath, late, { stdio: 'inherit', detached: true }).unref();`;
    const results = await Promise.all([0, Infinity].map((drainFor) => node(code, { drainFor })));
    expect(results.map(({ stdout }) => stdout)).to.eql(['', 'late\n']);
  });

  it('numbers are arguments, and URLs a command and a cwd', async () => {
    const cwd = tempFolder(['a b;/file'])('a b;');
    const args = ['-p', 'process.cwd() + process.argv.slice(1)', '--', 0, -1.5];
    const { stdout } = await run(pathToFileURL(process.execPath), args, {
      cwd: pathToFileURL(cwd),
    });
    expect(stdout).to.equal(`${cwd}0,-1.5\n`);
  });

  it('a URL stays one word with a shell', async () => {
    const tool = installTool(tempFolder()('a b;'), 'tool', "console.log('ran')");
    expect((await run(pathToFileURL(tool), { shell: true })).stdout).to.equal('ran\n');
  });

  itRejects([
    [TYPE, 'args[0]', () => run('node', [NaN])],
    [VALUE, 'command', () => run(new URL('data:,a'))],
    [VALUE, 'options.cwd', () => run('node', { cwd: new URL('data:,a') })],
    [VALUE, 'options.stdio', () => run('node', { stdio: 'both' })],
    [VALUE, 'options.stdout', () => run('node', { stdout: ['pipe', 'ignore'] })],
    [VALUE, 'options.stderr', () => run('node', { stderr: 'log.txt' })],
    [VALUE, 'options.stdin', () => run('node', { stdin: ['pipe', 'inherit'] })],
    [VALUE, 'options.stdin', () => run('node', { stdin: 'inherit', input: 'a' })],
    [VALUE, 'options.all', () => run('node', { all: true, stdio: 'inherit' })],
    [VALUE, 'options.all', () => run('node', { all: true, buffer: false })],
    [TYPE, 'options.preferLocal', () => run('node', { preferLocal: '.' })],
    [TYPE, 'options.extendEnv', () => run('node', { extendEnv: 1 })],
    [TYPE, 'options.stripFinalNewline', () => run('node', { stripFinalNewline: 1 })],
    [RANGE, 'options.drainFor', () => run('node', { drainFor: -1 })],
  ]);
});

needs('POSIX files').describe('with a folder on PATH that may not be read,', () => {
  it('a missing command is told from one that may not be executed', async () => {
    const at = tempFolder(['closed/x', 'open/plain']);
    fs.chmodSync(at(), 0o755);
    fs.chmodSync(at('closed'), 0o600);
    const env = { PATH: `${at('closed')}:${at('open')}` };
    // Root may read any folder.
    const options = { env, cwd: '/', uid: process.getuid() === 0 ? 65_534 : undefined };
    const missing = await rejection(run('missing', options));
    const plain = await rejection(run('plain', options));
    fs.chmodSync(at('closed'), 0o700);
    expect([missing.code, plain.code]).to.eql(['EACCES', 'EACCES']);
    expect(missing.message).to.include('was not found, and a folder on PATH may not be read');
    expect(plain.message).to.include('may not be executed');
  });
});
