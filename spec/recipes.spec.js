// Runs each recipe of the manual as it stands, beside stand-ins for the programs that it names.
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { codeBlocks } from './support/code-blocks.js';
import { ROOT, tempFolder, write } from './support/folders.js';
import { needs } from './support/needs.js';
import { collect, isAlive, killOnEnd, pidsIn, start } from './support/processes.js';
import { IDLE, installTool } from './support/programs.js';
import { rejection, sleep, turn, until } from './support/promises.js';

const RECIPES = codeBlocks('docs/recipes.md').map(({ code }) => code);

/** A new project with these files, and with the one recipe that has `mark` in it. */
function projectWith(mark, files) {
  const at = tempFolder();
  const [code, ...others] = RECIPES.filter((each) => each.includes(mark));
  expect(others).to.eql([]);
  for (const [name, text] of Object.entries({ ...files, 'recipe.mjs': code })) {
    write(at(name), text);
  }
  fs.mkdirSync(at('node_modules'));
  fs.symlinkSync(ROOT, at('node_modules/awaitkit'), 'junction');
  return at;
}

/** Starts that recipe. */
function startRecipe(mark, files, variables, prepare = () => {}) {
  const at = projectWith(mark, files);
  prepare(at);
  const PATH = [at('node_modules/.bin'), join(process.execPath, '..'), process.env.PATH].join(
    delimiter,
  );
  const child = start(process.execPath, ['recipe.mjs'], { cwd: at(), env: { ...variables, PATH } });
  const [stdout, stderr] = [collect(child.stdout), collect(child.stderr)];
  const ended = once(child, 'close').then(([status, signal]) => [
    signal ?? status,
    stdout.text,
    stderr.text,
  ]);
  return {
    at,
    child,
    ended,
    errors: stderr,
    shows: (pattern) => until(() => pattern.exec(stdout.text)),
  };
}

async function freePorts() {
  const servers = [1, 2].map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => String(server.address().port));
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Imports the one recipe that has `mark` in it, as a module of a new project. */
function importRecipe(mark) {
  const at = projectWith(mark, {});
  return import(pathToFileURL(at('recipe.mjs')));
}

const STOPPING = `${IDLE} process.on('SIGTERM', () => console.log('stopped') ?? process.exit());`;

needs('symlinks', 'signals').describe('the recipes', () => {
  it('are eighteen', () => expect(RECIPES).to.have.length(18));

  const SERVER = `${IDLE}
    require('http').createServer((_, reply) => reply.writeHead(200, { connection: 'close' }).end())
      .listen(process.env.PORT, '127.0.0.1', () => require('fs').writeFileSync('pid', String(process.pid)) ?? console.log('listening'));`;
  const serverPid = (at) => Number(fs.readFileSync(at('pid')));

  needs('fetch').it('start a server in the hooks of a test runner', async () => {
    const [PORT] = await freePorts();
    const { at, ended } = startRecipe('node:test', { 'server.js': SERVER }, { PORT });
    const [status, stdout] = await ended;
    expect([status, /pass 1/.test(stdout), isAlive(serverPid(at))]).to.eql([0, true, false]);
  });

  needs('fetch').it('show why that server has crashed', async () => {
    const [PORT] = await freePorts();
    const crashing = SERVER.replace(
      "reply.writeHead(200, { connection: 'close' }).end()",
      "{ throw new Error('no route'); }",
    );
    const [status, stdout, stderr] = await startRecipe(
      'node:test',
      { 'server.js': crashing },
      { PORT },
    ).ended;
    expect([status, stdout + stderr]).to.satisfy(
      ([code, text]) => code === 1 && text.includes('[server] Error: no route'),
    );
  });

  it('poll until an assertion passes', async () => {
    const passing = startRecipe('eventually', { 'status.txt': 'busy' });
    const failing = startRecipe('eventually', { 'status.txt': 'busy' });
    setTimeout(() => write(passing.at('status.txt'), 'ready'), 500);
    expect(await passing.ended).to.eql([0, '', '']);
    const [status, , stderr] = await failing.ended;
    expect([status, stderr.includes("'busy' == 'ready'")]).to.eql([1, true]);
  });

  it('run a formatter on each change, and come to rest', async () => {
    const formatter = `const fs = require('fs'); fs.appendFileSync('runs', '.');
      process.stdout.write(fs.readFileSync(0, 'utf8').toUpperCase());`;
    const { at } = startRecipe('prettier', { 'src/a.js': 'first' }, {}, (inProject) =>
      installTool(inProject(), 'prettier', formatter),
    );
    const read = (file) => fs.readFileSync(at(file), 'utf8');
    await until(() => read('src/a.js') === 'FIRST' && read('runs') === '..');
    write(at('src/a.js'), 'second');
    await until(() => read('src/a.js') === 'SECOND' && read('runs') === '....');
    await sleep(500);
    expect(read('runs')).to.equal('....');
  });

  it('migrate a callback code base step by step', async () => {
    const { loadConfig, readConfig } = await importRecipe('callbackify');
    const path = tempFolder()('config.json');
    write(path, '{ "port": 1 }');
    const calledBack = (file) =>
      new Promise((resolve) => loadConfig(file, (...results) => resolve(results)));
    expect([await readConfig(path), await calledBack(path)]).to.eql([
      { port: 1 },
      [null, { port: 1 }],
    ]);
    expect((await calledBack(`${path}.absent`))[0].code).to.equal('ENOENT');
  });

  it('wait on an emitter that an event delivers', async () => {
    const { readBodies } = await importRecipe('readBodies');
    const [fetch, first, second] = [1, 2, 3].map(() => new EventEmitter());
    const bodies = readBodies(fetch);
    for (const [index, message] of [first, second].entries()) {
      fetch.emit('message', message);
      message.emit('body', index);
    }
    fetch.emit('end');
    expect(await bodies).to.eql([0, 1]);

    const stalled = readBodies(fetch, { timeout: 5 });
    fetch.emit('message', first);
    expect((await rejection(stalled)).code).to.equal('ETIMEDOUT');
    await turn();
    expect([fetch.eventNames(), first.eventNames()]).to.eql([[], []]);
  });

  it('wait on an emitter that a callback delivers', async () => {
    const { exitCodeOf } = await importRecipe('exitCodeOf');
    const channel = new EventEmitter();
    const client = {
      exec(command, done) {
        done(undefined, channel);
        if (command === 'quick') channel.emit('exit', 3);
      },
    };
    expect(await exitCodeOf(client, 'quick')).to.equal(3);
    expect((await rejection(exitCodeOf(client, 'slow', { timeout: 5 }))).code).to.equal(
      'ETIMEDOUT',
    );
    expect(channel.eventNames()).to.eql([]);
  });

  it('wait for a fresh artefact', async () => {
    const watcher = `${IDLE} const fs = require('fs'); fs.rmSync('dist', { recursive: true });
      setTimeout(() => { fs.mkdirSync('dist'); fs.writeFileSync('dist/app.js', 'fresh'); }, 400);`;
    const { at, ended } = startRecipe('dist/app.js', { 'watch.js': watcher, 'dist/app.js': 'old' });
    expect([(await ended)[0], fs.readFileSync(at('dist/app.js'), 'utf8')]).to.eql([0, 'fresh']);
  });

  it('start a daemon that is to stay', async () => {
    const [PORT] = await freePorts();
    const { at, ended } = startRecipe('daemon.log', { 'server.js': SERVER }, { PORT });
    expect(await ended).to.eql([0, '', '']);
    await until(() => fs.readFileSync(at('daemon.log'), 'utf8') === 'listening\n');
    killOnEnd(serverPid(at));
    expect(isAlive(serverPid(at))).to.equal(true);
  });

  it('fail if that daemon exits', async () => {
    const [PORT] = await freePorts();
    const [status, , stderr] = await startRecipe('daemon.log', { 'server.js': '' }, { PORT }).ended;
    expect([status, stderr.includes('ERR_SERVICE_ENDED')]).to.eql([1, true]);
  });

  it("stream a command's output to a client that leaves", async () => {
    const [PORT] = await freePorts();
    const report =
      "for (let n = 0; n < 3000; n++) console.log('.'.repeat(999)); console.log('finished');";
    const { shows } = startRecipe('report.js', { 'report.js': report }, { PORT });
    await shows(/listening/);
    const [response] = await once(get({ host: '127.0.0.1', port: PORT, agent: false }), 'response');
    response.on('error', () => {}).destroy();
    await shows(/finished/);
  });

  it('break the response if that command fails', async () => {
    const [PORT] = await freePorts();
    const files = { 'report.js': "console.log('half'); process.exitCode = 2;" };
    await startRecipe('report.js', files, { PORT }).shows(/listening/);
    const [response] = await once(get({ host: '127.0.0.1', port: PORT, agent: false }), 'response');
    const [error] = await once(response.resume(), 'error');
    expect(error.code).to.equal('ECONNRESET');
  });

  it('run tests against a server and a database', async () => {
    const [PORT, PGPORT] = await freePorts();
    const files = {
      'server.js': `${STOPPING}
        require('net').connect(process.env.PGPORT, '127.0.0.1').unref();
        require('http').createServer((_, reply) => reply.end()).listen(process.env.PORT, '127.0.0.1');`,
      'tests.js':
        "fetch('http://127.0.0.1:' + process.env.PORT).then(({ status }) => console.log(status));",
    };
    const database = `${STOPPING.replace('SIGTERM', 'SIGINT')}
      require('net').createServer((socket) => socket.resume()).listen(process.argv.at(-1), '127.0.0.1', () => console.log('ready to accept connections'));`;
    const { ended } = startRecipe('postgres', files, { PORT, PGPORT }, (at) =>
      installTool(at(), 'postgres', database),
    );
    expect(await ended).to.eql([
      0,
      '[db] ready to accept connections\n200\n[web] stopped\n[db] stopped\n',
      '',
    ]);
  });

  it('run a pool of commands', async () => {
    const files = {
      'jobs/a.js': 'process.exit(1)',
      'jobs/b.js': '',
      'jobs/c.js': 'console.log("done")',
    };
    const [status, stdout, stderr] = await startRecipe('availableParallelism', files).ended;
    expect({ status, stdout }).to.eql({ status: 1, stdout: '[c.js] done\n' });
    expect(stderr).to.match(
      /^1 of 3 inputs failed\n`node jobs.a.js` exited with code 1\n( +at .*\n)*$/,
    );
  });

  it('restart a server on every change', async () => {
    const server = (version) => `${STOPPING} console.log('${version}', process.pid);`;
    const { at, child, ended, shows, errors } = startRecipe('next change', {
      'src/server.js': server('first'),
    });
    await shows(/first/);
    write(at('src/server.js'), 'process.exit(console.log("crashed") ?? 1)');
    await until(() => errors.text.includes('Down'));
    write(at('src/server.js'), server('third'));
    await shows(/third/);
    child.kill();
    const [, stdout, stderr] = await ended;
    expect(stderr).to.match(/^Down until the next change. ProcessError: .* code 1/);
    expect(stdout.match(/[a-z]+(?!.*\])/g)).to.eql([
      'first',
      'stopped',
      'crashed',
      'third',
      'stopped',
    ]);
    expect(pidsIn(stdout).filter(isAlive)).to.eql([]);
  });

  it('retry with a growing delay', async () => {
    const upload = `const fs = require('fs'); fs.appendFileSync('tries', '.');
      const { size } = fs.statSync('tries'); console.log(size); process.exitCode = size < 3 ? 1 : 0;`;
    const [status, stdout, stderr] = await startRecipe('attempt', { 'upload.js': upload }).ended;
    expect([status, stdout, stderr.match(/^Attempt \d/gm)]).to.eql([
      0,
      '3\n\n',
      ['Attempt 1', 'Attempt 2'],
    ]);
  });

  it('follow a log file', async () => {
    const { at, child, ended, shows } = startRecipe('app.log', { 'app.log': 'old\n' });
    await shows(/old/);
    fs.appendFileSync(at('app.log'), 'appended\n');
    await shows(/appended/);
    fs.appendFileSync(at('app.log'), 'last\n');
    fs.renameSync(at('app.log'), at('app.log.1'));
    write(at('app.log'), 'rotated, and longer than before\n');
    await shows(/rotated/);
    write(at('app.log'), 'cut\n');
    await shows(/cut/);
    child.kill();
    expect(await ended).to.eql([
      'SIGTERM',
      'old\nappended\nlast\nrotated, and longer than before\ncut\n',
      '',
    ]);
  });

  it('talk to a child over IPC', async () => {
    const worker =
      "process.send('ready'); process.on('message', ({ question }) => process.send({ question, size: question.length }));";
    const [status, stdout] = await startRecipe("'ipc'", { 'worker.js': worker }).ended;
    expect([status, stdout]).to.eql([
      0,
      "[ { question: 'one', size: 3 }, { question: 'two', size: 3 } ]\n",
    ]);
  });

  const SIGNAL_SCRIPT = "process.kill(process.ppid, 'SIGTERM');";
  const FINISH = "setTimeout(() => require('fs').writeFileSync('done', ''), 300);";
  const deployments = {
    'the signal comes during the rollback': ['process.exitCode = 2;', SIGNAL_SCRIPT + FINISH],
    'the signal comes before it': [SIGNAL_SCRIPT + IDLE, FINISH],
  };
  for (const [when, [deploy, rollback]] of Object.entries(deployments)) {
    it(`finish a rollback if ${when}`, async () => {
      const { at, ended } = startRecipe('rollback.js', {
        'deploy.js': deploy,
        'rollback.js': rollback,
      });
      expect([(await ended)[0], fs.existsSync(at('done'))]).to.eql(['SIGTERM', true]);
    });
  }

  it('finish the requests of a server although the script is stopping', async () => {
    const [PORT] = await freePorts();
    const render = `${SIGNAL_SCRIPT} setTimeout(console.log, 300, 'the page');`;
    const { ended, shows } = startRecipe('render.js', { 'render.js': render }, { PORT });
    await shows(/listening/);
    const [response] = await once(get({ host: '127.0.0.1', port: PORT, agent: false }), 'response');
    expect(String(await response.toArray())).to.equal('the page\n');
    expect(await ended).to.eql(['SIGTERM', 'listening\n', '']);
  });

  it('clean up on Ctrl-C', async () => {
    const build = `${IDLE} process.on('SIGINT', () => process.exit()); console.log('building', process.pid);`;
    const { at, child, ended, shows } = startRecipe('build.js', { 'build.js': build });
    const [pid] = pidsIn(await shows(/building.*\n/));
    killOnEnd(pid);
    for (const each of [child.pid, pid]) process.kill(each, 'SIGINT');
    expect((await ended)[0]).to.equal('SIGINT');
    expect(fs.readdirSync(at()).filter((name) => name.startsWith('build-'))).to.eql([]);
  });
});
