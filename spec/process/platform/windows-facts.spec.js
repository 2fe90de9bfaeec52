import childProcess from 'node:child_process';
import { delimiter } from 'node:path';
import { run, terminate } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { takeWarnings } from '../../support/leak-guard.js';
import { outcomeOf } from '../../support/main-scripts.js';
import { needs } from '../../support/needs.js';
import { isAlive, resultOfScript, startNode } from '../../support/processes.js';
import { IDLE, node } from '../../support/programs.js';
import { rejection, until } from '../../support/promises.js';
import { stub } from '../../support/stub.js';
import {
  blockSystemPrograms,
  pretendWindows,
  refuseLongCommandLine,
  useWorkerEnvironment,
  WIDE_EXIT_CODES,
} from '../../support/windows/facts.js';

describe('on Windows, after Ctrl-C,', () => {
  it("the teardown runs although a child's exit is reported before the signal", async () => {
    const body = `
      const server = node('process.exit(0xc000013a | 0)');
      server.child.on('exit', () => setTimeout(() => process.emit('SIGINT', 'SIGINT'), 10));
      try {
        await server;
      } finally {
        console.log((await node('setTimeout(console.log, 200, "torn down")')).stdout.trim());
      }`;
    expect((await outcomeOf(body, { before: WIDE_EXIT_CODES })).stdout).to.equal('torn down\n');
  });

  const children = {
    'that shares the console gets time to exit': [{}, false],
    'that is detached is killed at once': [{ detached: true }, true],
    'with a hidden console of its own is killed at once': [{ windowsHide: true }, true],
    'that is hidden and inherits the console gets time': [
      { windowsHide: true, stdio: ['inherit', 'pipe', 'pipe'] },
      false,
    ],
  };
  for (const [title, [options, isKilled]] of Object.entries(children)) {
    it(`a child ${title}`, async () => {
      const script = `
        import childProcess from 'node:child_process';
        Object.defineProperty(process, 'platform', { value: 'win32' });
        let isKilled = false;
        childProcess.execFile = (...args) => {
          isKilled = true;
          args.at(-1)({ code: 1 });
          return {};
        };
        const options = { ...${JSON.stringify(options)}, forceAfter: 20_000 };
        const running = kit.run(process.execPath, ['-e', '${IDLE}'], options);
        process.on('SIGINT', () => {});
        process.emit('SIGINT', 'SIGINT');
        running.cancel();
        await kit.delay(200);
        console.log(isKilled);
        running.child.kill();`;
      expect(await resultOfScript(script)).to.equal(isKilled);
    });
  }
});

describe('on Windows, where a policy blocks PowerShell and taskkill,', () => {
  for (const [what, targetOf] of Object.entries({ child: (it) => it, pid: (it) => it.pid })) {
    it(`terminate kills a ${what}, and rejects for its tree`, async () => {
      const child = startNode(IDLE);
      pretendWindows();
      blockSystemPrograms('UNKNOWN');
      expect((await rejection(terminate(targetOf(child)))).code).to.equal('UNKNOWN');
      await until(() => !isAlive(child.pid));
    });
  }
});

describe('on Windows, run', () => {
  beforeEach(pretendWindows);

  /** The command line that it would start, in a project with these files. */
  async function launchOf(files, command, options = () => ({})) {
    const at = tempFolder();
    for (const file of files) write(at(file), '#!/bin/sh');
    let line;
    stub(childProcess, 'spawn', () => (file, words) => {
      line = [file, ...words].join(' ').replaceAll(at(), '').replaceAll('\\', '/');
      throw new Error('stubbed');
    });
    const error = await rejection(run(command, [], { cwd: at(), ...options(at) }));
    return line ?? error.message;
  }

  for (const PATHEXT of ['.CPL', '', '.COM;.EXE;.BAT;.CMD']) {
    const options = (at) => ({ env: { PATH: at('bin'), PATHEXT } });

    it(`finds a program if PATHEXT is "${PATHEXT}"`, async () => {
      expect(await launchOf(['bin/node.exe'], 'node', options)).to.equal('/bin/node.exe');
    });

    for (const name of ['npm', 'r.js']) {
      it(`takes ${name}.cmd over the script for sh, if PATHEXT is "${PATHEXT}"`, async () => {
        const files = [`bin/${name}`, `bin/${name}.cmd`, 'bin/sh.exe'];
        expect(await launchOf(files, name, options)).to.include(`/bin/${name}.cmd`);
      });
    }
  }

  for (const preferLocal of [false, true]) {
    it(`finds a program on a worker's Path, with preferLocal: ${preferLocal}`, async () => {
      const options = (at) => {
        useWorkerEnvironment({ Path: at('bin') });
        return { env: { CI: '1' }, preferLocal };
      };
      expect(await launchOf(['bin/node.exe'], 'node', options)).to.equal('/bin/node.exe');
    });
  }

  it("finds cmd.exe by a worker's SYSTEMROOT", async () => {
    const options = () => useWorkerEnvironment({ SYSTEMROOT: 'D:\\Windows' });
    expect(await launchOf(['a.cmd'], 'a', options)).to.match(/^D:\/Windows\/System32\/cmd\.exe /);
  });

  it('warns once that cmd.exe leaves a UNC working folder', async () => {
    const options = (at) => ({ cwd: '\\\\wsl$\\Ubuntu\\app', env: { PATH: at() } });
    await launchOf(['node.exe'], 'node', options);
    expect(await takeWarnings()).to.eql([]);
    for (const _ of [1, 2]) expect(await launchOf(['a.cmd'], 'a', options)).to.be.a('string');
    expect((await takeWarnings()).map(({ message }) => message)).to.have.length(1);
    await launchOf([], 'dir', () => ({ cwd: '//server/share', shell: true }));
    expect(String(await takeWarnings())).to.match(/cmd\.exe.*\\\\server\\share.*drive letter/);
  });

  it('says how to run a command that is built into cmd.exe', async () => {
    const message = await launchOf([], 'echo', () => ({ env: { PATH: 'none' } }));
    expect(message).to.match(/\(ENOENT\)\. On Windows it is built into cmd\.exe.*shell: true/);
  });

  it('names an interpreter that is missing', async () => {
    const message = await launchOf(['a.sh'], 'a.sh', () => ({ env: { PATH: 'none' } }));
    expect(message).to.include('`sh`, which its #! line names, was not found');
  });

  it('names the limit on a command line', async () => {
    const at = tempFolder(['a.cmd', 'b.exe']);
    const batch = await rejection(run(at('a.cmd'), ['x'.repeat(8200)]));
    expect(batch.message).to.match(/8,191/);
    refuseLongCommandLine();
    const program = await rejection(run(at('b.exe'), ['x'.repeat(40_000)]));
    expect(program.message).to.match(/too long.*32,767/);
    expect([batch.code, program.code]).to.eql(['ENAMETOOLONG', 'ENAMETOOLONG']);
  });

  it('accepts a killSignal that only POSIX has, and no other name', async () => {
    const options = (killSignal) => () => ({ killSignal });
    expect(await launchOf(['a.exe'], 'a', options('SIGUSR2'))).to.equal('/a.exe');
    expect(await launchOf(['a.exe'], 'a', options('SIGUSR3'))).to.include('options.killSignal');
  });
});

describe('preferLocal', () => {
  it('adds no folder to PATH that a run above has added', async () => {
    const options = { cwd: tempFolder()(), preferLocal: true };
    const pathIn = async (env) =>
      (await node('console.log(process.env.PATH)', { ...options, env })).stdout.trim();
    const outer = await pathIn({ PATH: 'first' });
    expect(outer.split(delimiter).at(-1)).to.equal('first');
    expect(await pathIn({ PATH: outer })).to.equal(outer);
  });
});

needs('npm').describe('npm run', () => {
  it('gets awkward arguments as text', async function () {
    this.timeout(60_000);
    const at = tempFolder();
    const cwd = at('a project (x86)');
    write(`${cwd}/print.js`, 'console.log(JSON.stringify(process.argv.slice(2)))');
    write(`${cwd}/package.json`, JSON.stringify({ scripts: { print: 'node print.js' } }));
    const args = ['a b', '--title=a & b', 'a|b<c>d', '(a)', 'é', 'back\\slash\\', '$HOME', '*'];
    const npm = (...words) => run('npm', ['run', '--silent', ...words], { cwd });
    const { stdout } = await npm('print', '--', ...args);
    // Wine's cmd.exe echoes the comment at the top of npm.cmd.
    expect(JSON.parse(stdout.trim().split('\n').at(-1))).to.eql(args);
    expect((await rejection(npm('absent'))).exitCode).to.equal(1);
  });
});
