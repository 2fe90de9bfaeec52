// What is done for one run must not harm another that shares the script's output.
import { once } from 'node:events';
import { run } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { atTerminal, collect, execute, outputOf, scriptArgs } from '../../support/processes.js';
import { CAT } from '../../support/programs.js';
import { rejection } from '../../support/promises.js';

needs('a POSIX shell').describe('a run that inherits a slow pipe', () => {
  for (const [name, action] of Object.entries({
    'the script logs': "console.log('');",
    'the script logs to stderr, which is the same pipe': "console.error('');",
    'another run has a prefix': "await kit.run('echo', { prefix: '' });",
  })) {
    it(`loses nothing if ${name}`, async () => {
      const code = `
        const first = kit.run('sh', ['-c', 'read _; head -c 1000000 /dev/zero'], { stdio: ['pipe', 'inherit', 'pipe'] });
        ${action}
        first.child.stdin.end('\\n');
        await first;`;
      const line = '"$0" "$@" 2>&1 | (sleep 1; wc -c)';
      const { stdout } = await execute('sh', ['-c', line, process.execPath, ...scriptArgs(code)]);
      expect(Number(stdout)).to.equal(1_000_001);
    });
  }
});

needs('a POSIX shell').describe("a run that inherits the script's stdin, a pipe,", () => {
  const piped = (writer, code) =>
    execute('sh', ['-c', `(${writer}) | "$0" "$@"`, process.execPath, ...scriptArgs(code)]);

  it('does not make a later read block the event loop', async () => {
    const at = tempFolder();
    const code = `
      await kit.run('true', { stdin: 'inherit' });
      const { writeFileSync } = await import('node:fs');
      process.stdin.once('data', () => setTimeout(() => writeFileSync(${JSON.stringify(at('turned'))}, '')));`;
    const awaitTurn = `for _ in $(seq 100); do test -e '${at('turned')}' && exit; sleep 0.05; done; echo blocked >&2`;
    const { stderr } = await piped(
      `head -c 65536 /dev/zero; ${awaitTurn}`,
      `await kit.delay(100); ${code}`,
    );
    expect(stderr).to.equal('');
  });

  it('can still read it after the script has touched process.stdin', async () => {
    const code = `
      const reader = kit.run('sh', ['-c', 'sleep 0.1; cat'], { stdin: 'inherit' });
      void process.stdin.isTTY;
      process.stdout.write((await reader).stdout);`;
    expect((await piped('sleep 1; echo late', code)).stdout).to.equal('late\n');
  });
});

needs('a terminal').describe('at a colour terminal, a run with a prefix', () => {
  async function pipedBy(producer) {
    const code = `
      const input = kit.run(process.execPath, ['-e', ${JSON.stringify(producer)}], { prefix: '> ' });
      const { stdout } = await kit.run(process.execPath, ['-e', '${CAT}'], { input, encoding: 'buffer' });
      console.log('\\npiped:' + stdout.toString('hex') + '.');`;
    const unset = 'unset CI FORCE_COLOR NO_COLOR COLORTERM';
    const variables = { CODE: scriptArgs(code).at(-1), TERM: 'xterm-256color' };
    const terminal = atTerminal(`${unset}; "$NODE" --input-type=module -e "$CODE"`, variables);
    const screen = collect(terminal.stdout);
    await once(terminal, 'close');
    return {
      data: String(Buffer.from(/piped:(\w*)/.exec(screen.text)[1], 'hex')),
      screen: screen.text,
    };
  }

  it('shows its colours, and passes none to the run that takes it as input', async () => {
    const { data, screen } = await pipedBy(
      `console.log(42); process.stdout.write('a\\x1b[3'); setTimeout(() => process.stdout.write('1mb\\x1b['), 50);`,
    );
    expect(screen).to.include('\x1b[33m42');
    expect(data).to.equal('42\nab\x1b[');
  });

  it('passes binary data on unchanged', async () => {
    expect((await pipedBy(`process.stdout.write('\\0\\x1b[31m')`)).data).to.equal('\0\x1b[31m');
  });
});

describe('a colour that spans prefixed lines', () => {
  it('ends with each line, and goes on after the next prefix', async () => {
    const text = '\x1b[1;38;5;0ma\nb\x1b[39m\nc\x1b[m\n\x1b[32md\x1b[39m\ne\n';
    const code = `await kit.run(process.execPath, ['-e', '${CAT}'], { input: ${JSON.stringify(text)}, prefix: '> ' });`;
    expect(
      (await outputOf(process.execPath, scriptArgs(code))).replaceAll('\x1b', '^').split('\n'),
    ).to.eql([
      '> ^[1;38;5;0ma^[0m',
      '> ^[1;38;5;0mb^[39m^[0m',
      '> ^[1mc^[m',
      '> ^[32md^[39m',
      '> e',
      '',
    ]);
  });

  it('is read in each form, and other sequences are passed over', async () => {
    const lines = ['^[48;2;0;1;0;4:3m^[2K^[999m', '^[24;38:5:1m^[?25l', '^[;91m^[', '^[0m'];
    const input = JSON.stringify(lines.join('\n').replaceAll('^', '\x1b'));
    const code = `await kit.run(process.execPath, ['-e', '${CAT}'], { input: ${input}, prefix: '' });`;
    const shown = await outputOf(process.execPath, scriptArgs(code));
    expect(shown.replaceAll('\x1b', '^').split('\n')).to.eql([
      `${lines[0]}^[0m`,
      `^[4:3;48;2;0;1;0m${lines[1]}^[0m`,
      `^[38:5:1;48;2;0;1;0m${lines[2]}^[0m`,
      '^[91m^[0m',
      '',
    ]);
  });
});

needs('a POSIX shell').describe('a command that is not found since env has replaced PATH', () => {
  for (const shell of [false, true]) {
    it(`names extendEnv, with shell: ${shell}`, async () => {
      const { message } = await rejection(run('no-such-command', { env: { A: '1' }, shell }));
      expect(message).to.include('extendEnv');
      const plain = await rejection(run('no-such-command', { shell }));
      expect(plain.message).not.to.include('extendEnv');
    });
  }
});
