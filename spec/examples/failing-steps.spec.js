// Each step of each example fails in turn. The example must then exit by itself, with that error, and leave nothing.
import fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import { codeBlocks } from '../support/code-blocks.js';
import { ROOT, tempFolder, write } from '../support/folders.js';
import { needs } from '../support/needs.js';
import { execute, isAlive, killOnEnd } from '../support/processes.js';
import { IDLE, installTool } from '../support/programs.js';
import { freePort } from '../support/servers.js';

const SERVER = `${IDLE}
  require('http').createServer((_, reply) => reply.end()).listen(process.env.PORT, '127.0.0.1', () => console.log('localhost:' + process.env.PORT));`;
const BUILD =
  "require('fs').mkdirSync('dist', { recursive: true }); require('fs').writeFileSync('dist/app.js', String(Math.random()));";

/** Stand-ins for the programs that the examples name. */
const TOOLS = {
  ...Object.fromEntries(
    ['docker', 'git', 'mocha', 'optipng', 'oxlint', 'pg_isready', 'tsc'].map((name) => [name, '']),
  ),
  make: BUILD,
  npm: `if (process.argv[2] === 'start') { ${SERVER} }`,
  postgres: `${IDLE} console.log('ready to accept connections');`,
  vite: SERVER,
};
const FILES = {
  ...Object.fromEntries(
    ['tests', 'deploy', 'rollback', 'build', 'jobs/a', 'src/a'].map((name) => [`${name}.js`, '']),
  ),
  'package.json': '{}',
  'names.txt': 'b\na\n',
  'reports/a.pdf': '',
  'server.js': SERVER,
  'watch.js': IDLE + BUILD,
  'worker.js': "process.on('message', (message) => process.send(message));",
};

/** Examples that are left out, each by a piece of its code. */
const LEFT_OUT = {
  'it needs a database': /from '(pg|redis)'/,
  'it runs for ever':
    /for await .*(watchChanges|arrivals)|next change|'--watch'|report\.js|render\.js|process\.stdin/,
  'it goes on after a failure on purpose':
    /attempt === 5|server\.catch\(\(\) => \{\}\)|found\.then/,
  'it leaves a process on purpose': /daemon/,
  'it need not await its step': /'--wait'\)/,
  'it is a test': /node:test|node:assert/,
  'it needs a peer or a file of yours': /^declare |^export |8080|service\.js|hash\.js|\/mnt\//m,
};

const PAGES = [
  'README.md',
  ...fs
    .readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocks = PAGES.flatMap((page) =>
  codeBlocks(page)
    .filter(({ language }) => language === 'js' || language === 'ts')
    .map(({ code }, index) => ({ name: `${page}, example ${index + 1}`, code })),
);
const programs = fs.readdirSync(join(ROOT, 'docs/examples')).map((name) => ({
  name,
  code: fs.readFileSync(join(ROOT, 'docs/examples', name), 'utf8'),
}));

/** An example with one step has nothing to leave behind when that fails. */
const hasSteps = ({ code }) => code.match(/\bawait\b|\b(run|waitFor\w+)\(/g)?.length > 2;
const isLeftOut = ({ code }) => Object.values(LEFT_OUT).some((pattern) => pattern.test(code));
const examples = [...blocks.filter(hasSteps), ...programs].filter((each) => !isLeftOut(each));

function instrument(code, port) {
  const plain = transformSync(code, { loader: 'ts', target: 'es2022' }).code;
  const redirected = plain.replace(
    /^import ([^;]*) from "(awaitkit|node:fs|node:fs\/promises)";/gm,
    "const $1 = modules['$2'];",
  );
  // esbuild writes 3000 as 3e3.
  return `import { modules } from './failing-step.mjs';\n${redirected.replace(/\b(3000|3e3)\b/g, port)}`;
}

async function runWithFailure(code, step) {
  const at = tempFolder();
  const temporary = tempFolder()();
  const [PORT, PGPORT] = [String(await freePort()), String(await freePort())];
  for (const [name, text] of Object.entries(FILES)) write(at(name), text);
  for (const [name, text] of Object.entries(TOOLS)) installTool(at(), name, text);
  fs.symlinkSync(ROOT, at('node_modules/awaitkit'));
  fs.symlinkSync(join(ROOT, 'node_modules/.bin/esbuild'), at('node_modules/.bin/esbuild'));
  fs.copyFileSync(new URL('failing-step.js', import.meta.url), at('failing-step.mjs'));
  write(at('example.mjs'), instrument(code, PORT));
  write(at('main.mjs'), "import { runExample } from './failing-step.mjs'; runExample();");

  const PATH = [at('node_modules/.bin'), dirname(process.execPath), process.env.PATH].join(
    delimiter,
  );
  const env = { PATH, PORT, PGPORT, TMPDIR: temporary, FAIL: String(step) };
  const result = await execute(process.execPath, ['main.mjs', 'suite'], {
    cwd: at(),
    env,
    timeout: 15_000,
  });
  expect(result.signal, `step ${step}: it did not exit by itself`).to.equal(null);
  const { steps, hasFailed, pids, folders } = JSON.parse(fs.readFileSync(at('report.json')));
  pids.forEach(killOnEnd);
  const left = [
    ...pids.filter(isAlive),
    ...fs.readdirSync(temporary),
    ...folders.filter((each) => fs.existsSync(at(each))),
  ];
  return { ...result, steps, hasFailed, left };
}

needs('symlinks', 'signals', "this system's own dev tools").describe(
  '[heavy] whichever step fails,',
  () => {
    for (const { name, code } of examples) {
      it(`${name} exits with that error, and leaves nothing`, async () => {
        const whole = await runWithFailure(code, 0);
        expect([whole.code, whole.left], whole.stderr).to.eql([0, []]);
        let failures = 0;
        for (let step = 1; step <= whole.steps.length; step++) {
          const { code: status, stderr, steps, hasFailed, left } = await runWithFailure(code, step);
          // A wait that is over when its call returns cannot be made to fail.
          if (!hasFailed) continue;
          failures++;
          const context = `step ${step}, ${steps[step - 1]}: ${stderr}`;
          expect({ status, left }, context).to.eql({ status: 1, left: [] });
          expect(stderr, context)
            .to.include('This step has failed')
            .and.not.include('triggerUncaught');
        }
        expect(failures).to.be.above(0);
      }).timeout(240_000);
    }
  },
);
