// The rows of "Libraries that take signals" in docs/scripts.md, from the tarball. Puppeteer needs a browser, and is left out.
import { expect } from 'chai';
import { write } from '../support/folders.js';
import { execute } from '../support/processes.js';
import { newProject, SENTRY, tarball } from './project.js';

const CLACK = "const spinner = (await import('@clack/prompts')).spinner(); spinner.start();";
const listr = (options) =>
  `void new (await import('listr2')).Listr([{ task: () => new Promise(() => {}) }], { renderer: 'silent', ${options} }).run();`;
const yocto = (options) => `(await import('yocto-spinner')).default({ ${options} }).start();`;
const vite = (options) =>
  `await (await import('vite')).createServer({ logLevel: 'silent', server: { ws: false, ${options} } });`;

const FORWARD = `const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(name));`;
const ZONE = "await import('zone.js/node');";
const THROW = "setTimeout(() => { throw new Error('uncaught'); });";
const send = (signal) => `process.kill(process.pid, '${signal}');`;

/** What the script does, how it exits, which of its lines run, and the package that it names. */
const ROWS = {
  'a clack spinner': [CLACK + send('SIGTERM'), 0, 'step finally', '@clack/prompts'],
  'a clack spinner and a signal': [
    CLACK + send('SIGTERM'),
    1,
    'finally',
    '@clack/prompts',
    FORWARD,
  ],
  listr2: [listr('') + send('SIGINT'), 127, '', 'listr2'],
  'listr2 with its option': [
    listr('registerSignalListeners: false') + send('SIGINT'),
    'SIGINT',
    'finally',
  ],
  'yocto-spinner': [yocto('') + send('SIGINT'), 130, '', 'yocto-spinner'],
  'yocto-spinner with its option': [
    yocto('handleSignals: false') + send('SIGINT'),
    'SIGINT',
    'finally',
  ],
  Vite: [vite('') + send('SIGTERM'), 143, '', 'vite'],
  'Vite with its option': [vite('middlewareMode: true') + send('SIGTERM'), 'SIGTERM', 'finally'],
  'zone.js, which wraps listeners': [send('SIGTERM'), 'SIGTERM', 'finally', undefined, ZONE],
  'zone.js and a listener': [
    `process.on('SIGINT', () => {}); ${send('SIGTERM')}`,
    'SIGTERM',
    'finally',
    undefined,
    ZONE,
  ],
  'zone.js and a listener that exits': [
    `process.on('SIGTERM', () => (console.log('ran handler'), process.exit(3))); ${send('SIGTERM')}`,
    3,
    'handler',
    undefined,
    ZONE,
  ],
  'Sentry and an uncaught error': [THROW, 1, '', undefined, SENTRY],
  'Sentry without its handler': [
    THROW,
    1,
    'finally',
    undefined,
    SENTRY.replace(
      'dsn:',
      "integrations: (all) => all.filter(({ name }) => name !== 'OnUncaughtException'), $&",
    ),
  ],
};

describe('a script under runMain, beside libraries that take signals or errors,', () => {
  it('exits as the manual says', async () => {
    const libraries = [
      '@clack/prompts@1',
      'listr2@9',
      'yocto-spinner@1',
      'vite@7',
      '@sentry/node@11',
      'zone.js@0.15',
    ];
    const { at } = await newProject(await tarball(), ...libraries);
    for (const [name, [body, status, ran, named, before = '']] of Object.entries(ROWS)) {
      write(
        at('script.mjs'),
        `import { delay, runMain } from 'awaitkit';
        ${before}
        await runMain(async () => {
          try {
            ${body}
            await delay(3000);
            console.log('ran step');
          } finally {
            console.log('ran finally');
          }
        }, { signal: ${before === FORWARD ? 'stop.signal' : undefined} });
        process.exit();`,
      );
      const { code, signal, stdout, stderr } = await execute('node', ['script.mjs'], { cwd: at() });
      expect(
        {
          status: signal ?? code,
          ran: stdout.match(/(?<=ran )\w+/g)?.join(' ') ?? '',
          named: /awaitkit: .* listener of (\S+),/.exec(stderr)?.[1],
          printed: stderr.includes('Error: uncaught'),
        },
        `${name}: ${stderr}`,
      ).to.eql({ status, ran, named, printed: body === THROW });
    }
  });
});
