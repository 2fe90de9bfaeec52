import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { write } from '../support/folders.js';
import { atTerminal, collect, execute, isAlive, pidsIn } from '../support/processes.js';
import { until } from '../support/promises.js';
import { NODES } from './nodes.js';
import { newProject, readmeScript, SENTRY, tarball, tool } from './project.js';

/** The README's script on another port, telling the check and the suites of its server. */
function scriptFor(port) {
  const tell = `
    process.env.SERVER = server.child.pid;
    process.env.ADDRESS = 'http://localhost:3000';
    process.env.SCRIPT = process.pid;
    console.log('server', server.child.pid);`;
  return readmeScript().replace('await whileRunning', `${tell}\n$&`).replaceAll('3000', port);
}

const SUITES = {
  'page.js': `it('has a page', async () => {
    require('node:assert').match(await (await fetch(process.env.ADDRESS)).text(), /hello/);
  });`,
  'slow.js': "it('is slow', (done) => void setTimeout(done, 25_000)).timeout(30_000);",
  'fails.js': "it('fails', () => { throw new Error('wrong page'); });",
  'crashes.js': `it('outlasts the server', (done) => {
    process.kill(Number(process.env.SERVER), 'SIGKILL');
    setTimeout(done, 25_000);
  }).timeout(30_000);`,
  'cancels.js': `it('is cancelled', (done) => {
    process.kill(Number(process.env.SCRIPT), 'SIGTERM');
    setTimeout(done, 25_000);
  }).timeout(30_000);`,
  'prompts.js': `it('is interrupted', (done) => {
    console.log('press Ctrl-C');
    setTimeout(done, 25_000);
  }).timeout(30_000);`,
};

/** Runs Node at a terminal, and presses Ctrl-C when asked to. The shell outlives it, so that no hang-up kills anything. */
async function interrupted(node, cwd, args) {
  const command = `cd "$FOLDER"; trap : INT; "$NODE" ${args.join(' ')}; echo "status $?"; read _`;
  const terminal = atTerminal(command, { ...node.env, FOLDER: cwd, NODE: node.path });
  const screen = collect(terminal.stdout);
  await until(() => screen.text.includes('press Ctrl-C'), 60_000);
  terminal.stdin.write('\x03');
  const [, code] = await until(() => /status (\d+)/.exec(screen.text), 60_000);
  const stdout = stripVTControlCharacters(screen.text);
  return { code: Number(code), stdout, stderr: stdout.match(/.*(Error|Warning).*/g)?.join() ?? '' };
}

describe('a whole script, from the tarball,', () => {
  for (const node of NODES) {
    it(`runs suites against vite on ${node.name}, and leaves nothing however that goes`, async () => {
      const { at } = await newProject(await tarball(), 'vite@7', '@sentry/node@11');
      fs.symlinkSync(tool('.bin/mocha'), at('node_modules/.bin/mocha'));
      write(at('index.html'), '<p>hello</p>');
      for (const [name, code] of Object.entries(SUITES)) write(at(name), code);
      const stale = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
      await once(stale, 'listening');
      const port = String(stale.address().port);
      write(at('script.mjs'), scriptFor(port));
      write(at('sentry.mjs'), SENTRY);
      const attempt = (...args) =>
        args.includes('prompts.js')
          ? interrupted(node, at(), args)
          : execute(node.path, args, { cwd: at(), env: node.env });

      const refused = await attempt('script.mjs', 'page.js');
      await once(stale.close(), 'close');
      expect(refused).to.include({ code: 1, stdout: '' });
      expect(refused.stderr).to.include('TimeoutError');

      for (const [suites, code, told] of [
        [Array(5).fill('page.js'), 0, /^$/],
        [['slow.js', 'fails.js'], 1, /^`mocha fails.js` exited with code 1[^]*wrong page/],
        [['slow.js', 'crashes.js'], 137, /^`vite .* was ended by SIGKILL/],
        [['slow.js', 'cancels.js'], 'SIGTERM', /^$/],
        [['slow.js', 'prompts.js'], 130, /^$/],
      ]) {
        for (const flags of [[], ['--import', './sentry.mjs']]) {
          const result = await attempt(...flags, 'script.mjs', ...suites);
          expect(result.stderr).to.match(told);
          expect(result.stdout).to.match(/^\[web\] .*VITE/m);
          expect(result.signal ?? result.code).to.equal(code);
          expect(fs.readdirSync(at()).filter((name) => name.startsWith('test-run-'))).to.eql([]);
          expect(isAlive(pidsIn(result.stdout)[0])).to.equal(false);
        }
      }

      // What `npm start` runs is plain JavaScript too.
      for (const [name, printed] of [
        ['dev-server', '3 suites passed'],
        ['tour', 'cancel: '],
      ]) {
        fs.copyFileSync(at(`node_modules/awaitkit/docs/examples/${name}.ts`), at('example.mjs'));
        const { code, stdout, stderr } = await attempt('example.mjs');
        expect({ code, stderr }).to.eql({ code: 0, stderr: '' });
        expect(stdout).to.include(printed);
      }
    });
  }
});
