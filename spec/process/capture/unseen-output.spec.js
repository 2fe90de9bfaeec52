import { expect } from 'chai';
import { outcomeOf } from '../../support/main-scripts.js';
import { needs } from '../../support/needs.js';

const before = `
  import { PassThrough } from 'node:stream';
  const print = (method, word, count = 300) =>
    'for (let n = 1; n <= ' + count + '; n++) console.' + method + '("' + word + '", n);';
  const fail = (code, options) => node(code + 'process.exitCode = 3', options);
  const timeOut = async (code, count = 300) => {
    const { setTimeout } = globalThis;
    let expire;
    globalThis.setTimeout = (callback) => (expire = callback);
    const running = node(code + print('error', 'err', count) + 'setTimeout(() => {}, 25_000)', { timeout: 9000 });
    globalThis.setTimeout = setTimeout;
    await kit.waitForOutput(running, 'err ' + count);
    expire();
    await running;
  };
  const edit = (wait, change) => wait.catch((error) => { change(error); throw error; });`;

/** What `runMain` prints when it awaits `wait`, and how many lines of each word it shows. */
async function reportOf(wait) {
  const { status, stderr } = await outcomeOf(`await ${wait};`, { before });
  expect(status, stderr).to.be.oneOf([1, 3]);
  const lines = stderr.match(/^ {2}\w+ \d+$/gm) ?? [];
  expect(new Set(lines).size, 'distinct lines').to.equal(lines.length);
  const counts = {};
  for (const [word] of lines.map((line) => line.trim().split(' '))) {
    counts[word] = (counts[word] ?? 0) + 1;
  }
  return { stderr, counts };
}

const ERR = "print('error', 'err')";
const OUT = "print('log', 'out')";
const read = (reader) => `((running) => (${reader}, running))(fail(${ERR}))`;

describe('of a command that fails, runMain prints', () => {
  const ROWS = {
    '200 lines of stderr': [`fail(${ERR})`, { err: 200 }],
    'those of bytes too': [`fail(${ERR}, { encoding: 'buffer' })`, { err: 200 }],
    '200 lines of stdout if stderr is empty': [`fail(${OUT})`, { out: 200 }],
    '10 of stdout if not': [`fail(${OUT} + ${ERR})`, { out: 10, err: 200 }],
    'the excerpt of stdout if stderr went elsewhere': [
      `fail(${OUT}, { stderr: 'inherit' })`,
      { out: 20 },
    ],
    'the excerpt of stdout that was asked for as bytes': [
      `fail(${OUT}, { encoding: 'buffer' })`,
      { out: 20 },
    ],
    'the excerpt without a buffer': [`fail(${ERR}, { buffer: false })`, { err: 20 }],
    'the excerpt after a prefix': [`fail(${ERR}, { prefix: '> ' })`, { err: 20 }],
    "the excerpt after ['pipe', 'inherit']": [
      `fail(${ERR}, { stderr: ['pipe', 'inherit'] })`,
      { err: 20 },
    ],
    'the excerpt after a stream': [
      `fail(${ERR}, { stderr: new PassThrough().resume() })`,
      { err: 20 },
    ],
    'the excerpt after iterateLines': [`kit.iterateLines(fail(${ERR})).toArray()`, { err: 20 }],
    'the excerpt after a listener': [
      read("running.child.stderr.on('data', () => {})"),
      { err: 20 },
    ],
    'the excerpt after a loop': [read('running.child.stderr.toArray()'), { err: 20 }],
    "the excerpt of another run's input": [
      `node('process.stdin.resume()', { input: fail(${OUT}) })`,
      { out: 20 },
    ],
    '200 lines after waitForOutput, which shows none': [
      read("kit.waitForOutput(running, 'err')"),
      { err: 200 },
    ],
    '200 lines after the script has added to the message': [
      `edit(fail(${ERR}), (error) => (error.message = 'Build: ' + error.message))`,
      { err: 200 },
    ],
    'a share of the lines for each failure': [
      `kit.all([fail(${ERR}), fail(${OUT}), Promise.reject(new Error('other'))], { aggregate: true })`,
      { err: 100, out: 100 },
    ],
    '200 lines at its timeout': ["timeOut('')", { err: 200 }],
    'the excerpt if the script has deleted the output': [
      `edit(fail(${ERR}), (error) => delete error.stderr)`,
      { err: 20 },
    ],
    'the excerpt if it has emptied the output': [
      `edit(fail(${ERR}), (error) => (error.stderr = ''))`,
      { err: 20 },
    ],
    'the excerpt of a stderr that is no text': [
      `fail(${ERR} + 'console.error(String.fromCharCode(0));')`,
      { err: 19 },
    ],
    'the excerpt if the script has put all of the output in the message': [
      `edit(fail(${ERR}), (error) => (error.message += '\\n' + error.stderr))`,
      { err: 20 },
    ],
    'the excerpt of output that is past maxBuffer': [
      `fail(${ERR}, { maxBuffer: 1001 })`,
      { err: 20 },
    ],
  };
  for (const [name, [wait, counts]] of Object.entries(ROWS)) {
    it(name, async () => expect((await reportOf(wait)).counts).to.eql(counts));
  }

  needs('signals').it('the lines that it was stuck on, and not those of its shutdown', async () => {
    const onTerm = `'process.on("SIGTERM", () => {' + print('error', 'bye') + 'process.exit() });'`;
    expect((await reportOf(`timeOut(${onTerm})`)).counts).to.eql({ err: 20 });
  });

  it("no token that the script has scrubbed from a timeout's error, whose stack has it too", async () => {
    const scrub =
      "for (const key of ['message', 'stderr']) error[key] = error[key].replace('err 285', '***');";
    const { stderr, counts } = await reportOf(`edit(timeOut(''), (error) => { ${scrub} })`);
    expect([stderr.includes('err 285'), counts]).to.eql([false, { err: 199 }]);
  });

  it("what the script has added to a timeout's error, and nothing that it has cut from its message", async () => {
    const add = "error.message = 'Step 2: ' + error.message; error.cause = 'the disk';";
    expect((await reportOf(`edit(timeOut(''), (error) => { ${add} })`)).stderr).to.include(
      'the disk',
    );
    for (const range of ['0, 20', '-7']) {
      const cut = `error.message = error.message.slice(${range});`;
      expect((await reportOf(`edit(timeOut(''), (error) => { ${cut} })`)).counts).to.eql({});
    }
  });

  it("the cause of a timeout's error that the script has scrubbed throughout", async () => {
    const scrub = `for (const key of ['message', 'stack', 'stderr']) error[key] = error[key].replace('err 285', '***');
      error.message += '\\nTry again';
      error.cause = 'the disk';`;
    const { stderr, counts } = await reportOf(`edit(timeOut(''), (error) => { ${scrub} })`);
    expect(stderr).to.include('the disk').and.not.include('err 285');
    expect(counts).to.eql({ err: 199 });
  });

  it("no token that the script has scrubbed from a timeout's message, if it has edited the stack otherwise", async () => {
    const scrub = `error.message = error.message.replace('err 285', '***');
      error.stack = error.stack.replace('err 290', 'short');`;
    const { stderr } = await reportOf(`edit(timeOut(''), (error) => { ${scrub} })`);
    expect(stderr).to.include('***').and.not.include('err 285');
  });

  it("the cause and the properties of a timeout's error that has a new message", async () => {
    const change = "Object.assign(error, { message: 'No build', cause: 'the disk', step: 'link' })";
    const { stderr, counts } = await reportOf(`edit(timeOut(''), (error) => ${change})`);
    expect(stderr).to.include('TimeoutError: No build').and.include('the disk').and.include('link');
    expect(counts).to.eql({});
  });

  const LOGGER = `console.error = (first) =>
    process.stderr.write(typeof first + JSON.stringify({ ...first, message: first.message, stack: first.stack }))`;

  it("a timeout's error as an object, if it has no output to add", async () => {
    const { stderr } = await reportOf(`(${LOGGER}, timeOut('', 3))`);
    expect(stderr).to.match(/^object.*"code":"ETIMEDOUT".*"stderr":"err 1/);
  });

  for (const keys of [['message'], ['message', 'stack']]) {
    it(`no token to a logger that the script has scrubbed from ${keys.join(' and ')}`, async () => {
      const scrub = keys.map((key) => `error.${key} = error.${key}.replace('err 2', '***');`);
      const { stderr } = await reportOf(
        `(${LOGGER}, edit(timeOut('', 3), (error) => { ${scrub.join('')} }))`,
      );
      expect(stderr)
        .to.match(/^object.*"code":"ETIMEDOUT".*\*\*\*/)
        .and.not.include('err 2');
    });
  }

  it('one line of a progress bar', async () => {
    const draw =
      'for (let n = 1; n <= 500; n++) process.stderr.write(String.fromCharCode(13) + "bar " + n);';
    expect((await reportOf(`fail('${draw}')`)).counts).to.eql({ bar: 1 });
  });

  it('at most 32 KiB', async () => {
    const { stderr } = await reportOf(`fail(print('error', '.'.repeat(1000)))`);
    expect(/End of stderr:\n([^]*?)\n {4}at /.exec(stderr)[1]).to.have.length.within(
      32_000,
      32_768,
    );
  });

  const LEAKING = `fail(${ERR} + 'console.error("  at", "hun" + "ter2");' + print('error', 'more', 15))`;
  for (const [keys, count] of [
    [['stderr', 'message'], 184],
    [['stderr'], 184],
    [['message'], 4],
  ]) {
    it(`no token that the script has scrubbed from ${keys.join(' and ')}`, async () => {
      const scrub = keys.map((key) => `error.${key} = error.${key}.replaceAll('hunter2', '***');`);
      const { stderr, counts } = await reportOf(
        `edit(${LEAKING}, (error) => { ${scrub.join('')} })`,
      );
      expect(stderr).to.include('***').and.not.include('hunter2');
      expect(counts).to.eql({ err: count, more: 15 });
    });
  }

  it('no private key that was written to stdout', async () => {
    const key = `console.log(crypto.generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ type: "pkcs8", format: "pem" }));`;
    const { stderr } = await reportOf(`fail('${key} console.error("no space left");')`);
    expect(stderr.match(/^ {2}[\w+/=]{4,64}$/gm)).to.have.length(9);
  });

  needs('a POSIX shell').it('no tarball', async () => {
    const { stderr } = await reportOf(`kit.run('tar -c lib; exit 3', { shell: true })`);
    expect(stderr.split('\n').length).to.be.below(30);
    expect(Buffer.byteLength(stderr)).to.be.below(5000);
  });
});
