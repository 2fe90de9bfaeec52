import fs from 'node:fs';
import { expect } from 'chai';
import { ROOT, tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { execute } from '../../support/processes.js';

const PACKAGES = {
  '@some/spinner': `module.exports = (signal, method = 'on', listener = () => {}) => process[method](signal, listener);`,
  wrapper: `const { on } = process; process.on = function (...args) { return on.apply(this, args); };`,
  waiter: `module.exports = (signal) => require('awaitkit').waitForEvent(process, signal);`,
};
const LINE = /^awaitkit: .*SIG(TERM|INT).* @some\/spinner.*docs\/scripts\.md.*\n$/;

/** Runs a job that has been sent `signal` twice, among installed packages, and returns its stderr. */
async function stderrOf(body, { signal = 'SIGTERM', before = '', file = 'script.cjs' } = {}) {
  const at = tempFolder();
  for (const [name, code] of Object.entries(PACKAGES)) {
    write(at('node_modules', name, 'index.js'), code);
  }
  for (const name of ['dist/cjs', 'package.json']) {
    fs.cpSync(`${ROOT}/${name}`, at('node_modules/awaitkit', name), { recursive: true });
  }
  write(
    at(file),
    `const kit = require('awaitkit'), spin = require('@some/spinner'), signal = '${signal}';
    ${before}
    kit.runMain(async () => {
      ${body}
      await kit.delay(1);
      process.kill(process.pid, signal);
      await kit.delay(250);
      if (process.listenerCount(signal) > 1) process.kill(process.pid, signal);
      await kit.delay(20);
    });`,
  );
  const env = { ...process.env, NODE_PATH: `${ROOT}/node_modules` };
  const { code, stderr } = await execute(process.execPath, [at(file)], { env });
  expect(code, stderr).to.equal(0);
  return stderr;
}

needs('signals').describe('a signal that runMain leaves to a listener', () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`causes one line for ${signal}, if a package added the listener during the job`, async () => {
      expect(await stderrOf('spin(signal);', { signal })).to.match(LINE);
    });
  }

  for (const method of ['once', 'prependListener', 'prependOnceListener']) {
    it(`causes it before a listener that exits, added with ${method}`, async () => {
      expect(await stderrOf(`spin(signal, '${method}', () => process.exit());`)).to.match(LINE);
    });
  }

  it('names the package even if the script has removed its listener and added it again', async () => {
    const again =
      'const last = process.listeners(signal).at(-1); process.off(signal, last).on(signal, last);';
    expect(await stderrOf(`spin(signal); ${again}`)).to.match(LINE);
  });

  it('names no package that has only wrapped process.on, and still names others', async () => {
    const before = "require('wrapper');";
    expect(await stderrOf('process.on(signal, () => {});', { before })).to.equal('');
    expect(await stderrOf("spin(signal, 'prependListener');", { before })).to.match(LINE);
  });

  it('names the package even if signal-exit has patched process.emit', async () => {
    expect(await stderrOf(`require('signal-exit').onExit(() => {}); spin(signal);`)).to.match(LINE);
  });

  const SILENT = {
    "is the script's own": ['process.on(signal, () => {});'],
    'is that of a script in node_modules': [
      'process.on(signal, () => {});',
      { file: 'node_modules/tool/cli.js' },
    ],
    'is one of our waits': [`void require('waiter')(signal);`],
    "is the script's own, beside signal-exit": [
      `require('signal-exit').onExit(() => {}); process.on(signal, () => {});`,
    ],
    "is the script's own, after a package has removed its": [
      'const listener = () => {}; spin(signal, "on", listener); process.off(signal, listener); process.on(signal, () => {});',
    ],
    'was added before the job': ['', { before: 'spin(signal);' }],
    'is for SIGHUP': ['spin(signal);', { signal: 'SIGHUP' }],
  };
  for (const [name, args] of Object.entries(SILENT)) {
    it(`causes none if the listener ${name}`, async () => {
      expect(await stderrOf(...args)).to.equal('');
    });
  }
});
