import childProcess from 'node:child_process';
import { once } from 'node:events';
import { run, terminate } from 'awaitkit';
import { expect } from 'chai';
import { resultOfScript, start } from '../../support/processes.js';
import { rejection } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';

/** Pretends to be Windows, with a taskkill that gives `answer`. Returns its command lines. */
function pretend(answer) {
  const calls = [];
  stub(process, 'platform', () => 'win32');
  stub(
    childProcess,
    'spawnSync',
    () => (file, args) => calls.push([file, ...args].join(' ')) && answer(),
  );
  return calls;
}

describe('on Windows, with a stubbed spawn,', () => {
  for (const tree of [true, false]) {
    it(`terminate runs taskkill once, ${tree ? 'with' : 'without'} the tree`, async () => {
      const child = start('sleep', ['25']);
      const calls = pretend(() => child.kill() && { status: 0 });
      await terminate(child, { tree });
      expect(calls).to.eql([
        `C:\\Windows\\System32\\taskkill.exe /pid ${child.pid} /f${tree ? ' /t' : ''}`,
      ]);
    });
  }

  it('terminate runs nothing for a pid that is free', async () => {
    const child = start('true');
    await once(child, 'exit');
    const calls = pretend(() => ({ status: 128 }));
    await terminate(child.pid);
    expect(calls).to.eql([]);
  });

  it('terminate rejects when taskkill is refused or missing', async () => {
    const child = start('sleep', ['25']);
    const answers = [
      { status: 1, stderr: 'Access is denied.\r\n' },
      { error: systemError('ENOENT') },
    ];
    pretend(() => answers.shift());
    expect((await rejection(terminate(child))).message).to.match(
      /could not end .*: Access is denied\.$/,
    );
    expect((await rejection(terminate(child))).code).to.equal('ENOENT');
  });

  it('run hands a .cmd file to cmd.exe with its arguments quoted', async () => {
    const [file, args] = await resultOfScript(`
      import childProcess from 'node:child_process';
      Object.defineProperty(process, 'platform', { value: 'win32' });
      const { spawn } = childProcess;
      childProcess.spawn = (...call) => console.log(JSON.stringify(call)) ?? spawn('true');
      await kit.run('build.cmd', ['a & b']);`);
    expect(file).to.match(/cmd\.exe$/);
    expect(args.at(-1)).to.equal('""build.cmd" "a & b""');
  });

  it('run refuses arguments for a shell, which cannot be kept as text', async () => {
    pretend(() => ({}));
    const error = await rejection(run('echo', ['a & b'], { shell: true, cleanup: false }));
    expect(error.code).to.equal('ERR_INVALID_ARG_VALUE');
  });
});
