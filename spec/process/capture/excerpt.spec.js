import { PassThrough } from 'node:stream';
import { waitForOutput } from 'awaitkit';
import { expect } from 'chai';
import { resultOfScript, startNode } from '../../support/processes.js';
import { node } from '../../support/programs.js';
import { rejection } from '../../support/promises.js';

const numbered = (count, make = String) => Array.from({ length: count }, (_, index) => make(index));

/** The lines that a message shows of each stream. */
function shownIn({ message }) {
  const sections = message
    .split('\nEnd of ')
    .slice(1)
    .map((section) => section.split('\n  '));
  return Object.fromEntries(sections.map(([name, ...lines]) => [name.slice(0, -1), lines]));
}

const FAIL = 'process.stdin.pipe(process.stderr); process.exitCode = 1;';

/** What the message shows of a stderr with these lines. */
async function excerptOf(lines) {
  return shownIn(await rejection(node(FAIL, { input: lines.join('\n') }))).stderr;
}

describe('the excerpt in a message', () => {
  const print = (method) =>
    `for (let n = 0; n < 50; n++) console.${method}(n); process.exitCode = 1;`;

  it('has 20 lines of stderr, and 20 of stdout only if stderr is blank', async () => {
    const last = (count) => numbered(50).slice(-count);
    expect(shownIn(await rejection(node(print('log') + print('error'))))).to.eql({
      stdout: last(10),
      stderr: last(20),
    });
    expect(shownIn(await rejection(node(`${print('log')} console.error()`)))).to.eql({
      stdout: last(20),
    });
  });

  it('has at most 4 KiB of a stream, and no part of a character', async () => {
    const text = `  ${(await excerptOf(['€'.repeat(9000), 'end'])).join('\n  ')}`;
    expect(Buffer.byteLength(text)).to.be.within(4090, 4096);
    expect(text).to.match(/^ {2}€+\n {2}end$/);
  });

  it('folds nothing if all of it fits', async () => {
    const lines = ['Error: why', ...numbered(19, (n) => `    at f (/app/a.js:${n}:1)`)];
    expect(await excerptOf(lines)).to.eql(lines);
  });

  it("keeps the first of the user's frames, and counts the rest", async () => {
    const frames = [
      '    at open (node:fs:1:2)',
      '    at Array.map (<anonymous>)',
      '\tat java.base/java.lang.Integer.parseInt(Integer.java:668)',
      '    at load (/app/node_modules/a/index.js:1:2)',
      ...numbered(30, (n) => `    at f (/app/a.js:${n}:1)`),
      '    at async Promise.all (index 0) {',
    ];
    expect(await excerptOf(['Error: why', ...frames, '}'])).to.eql([
      'Error: why',
      ...frames.slice(4, 6),
      '    ... 33 more stack frames {',
      '}',
    ]);
  });

  for (const frame of [
    '    at file:///app/a.mjs:1:2',
    '    at async /my app/a.js:1:2',
    '    at C:\\Program Files (x86)\\a.js:1:2',
    '    at new Shop [as make] (webpack://app/./a.js?x:1:2)',
    '    at eval (eval at f (/app/a.js:1:2), <anonymous>:1:2)',
    '\tat com.shop.Cart.add(Cart.java:10)',
    '\tat app//com.shop.Cart.load(Native Method)',
    '\tat com.shop.Cart.add(Cart.java:10) ~[shop.jar:1.0]',
    '   at Shop.Cart.Add(String name, Int32 count) in /src/Cart.cs:line 10',
  ]) {
    it(`takes "${frame.trim()}" for a frame`, async () => {
      const [first, ...rest] = await excerptOf(['why', ...numbered(30, () => frame)]);
      expect([first, rest.length, rest[2].trim()]).to.eql(['why', 3, '... 28 more stack frames']);
    });
  }

  for (const prose of [
    'at least one test has failed',
    '    at 12:30:45',
    '    at noon (12:30)',
    '    at start-up (see the log)',
    '    at localhost:3000',
    '    at most 3 file(s)',
  ]) {
    it(`takes "${prose.trim()}" for prose`, async () => {
      expect(await excerptOf(numbered(30, () => prose))).to.eql(numbered(20, () => prose));
    });
  }

  const CRASH = `Error.stackTraceLimit = 50;
    (function deep(n) { if (n === 0) throw new Error(['the', 'cause'].join(' ')); deep(n - 1); })(60);`;
  const WAITS = {
    run: () => node(CRASH),
    'run without a buffer': () => node(CRASH, { buffer: false }),
    'waitForOutput of a run': () => waitForOutput(node(CRASH), /^ready/),
    'waitForOutput of a child': () => waitForOutput(startNode(CRASH), /^ready/),
  };
  for (const [name, start] of Object.entries(WAITS)) {
    it(`has the error of a Node program that crashes, for ${name}`, async () => {
      expect((await rejection(start())).message).to.include('Error: the cause');
    });
  }

  const WIDE = "Object.fromEntries(Array.from({ length: 3000 }, (_, n) => ['key' + n, 'a value']))";
  for (const [code, ...causes] of [
    ['assert.deepStrictEqual([1, 2, 3, 4, 5], [1, 2, 3, 4, 6])', 'AssertionError'],
    [
      "child_process.execFileSync(process.execPath, ['-e', 'console.log(process.versions); process.exit(1)'])",
      'Error: Command failed',
    ],
    [`throw Object.assign(new Error('status ' + 500), ${WIDE})`, 'Error: status 500'],
    [`throw Object.assign(new Error('top' + 1), { request: 'x'.repeat(9000) })`, 'Error: top1'],
    [
      `throw new Error('top' + 1, { cause: Object.assign(new Error('root' + 2), ${WIDE}) })`,
      'Error: top1',
      'Error: root2',
    ],
  ]) {
    it(`has the error above a long list of properties, for ${code.slice(0, 50)}`, async () => {
      const { message } = await rejection(node(code));
      for (const cause of causes) expect(message).to.include(cause);
      expect(message).to.match(/\.\.\. \d+ lines? of properties\n/);
    });
  }

  it('folds no more of the properties than it takes to show their error', async () => {
    const properties = (count) => numbered(count, (n) => `  a${n}: 1`);
    const error = (count) => ['Error: why', '    at f (/a.js:1:2) {', ...properties(count), '}'];
    expect(await excerptOf([...numbered(30), ...error(17)])).to.eql(error(17));
    expect(await excerptOf([...numbered(30), ...error(18)])).to.eql([
      ...error(18).slice(0, 2),
      '  ... 2 lines of properties',
      ...error(18).slice(4),
    ]);
  });

  it("keeps an error's own code and status where its properties are folded", async () => {
    const own =
      "{ code: 'E42', inner: { code: 'INNER', text: 'x'.repeat(80) }, status: 503, a: 1, b: 2 }";
    const code = `throw Object.assign(new Error('top' + '\\nmore'.repeat(12)), ${own}, ${WIDE})`;
    const { message } = await rejection(node(code));
    expect(message).to.include('Error: top\n').and.include("code: 'E42', status: 503, ...");
    expect(shownIn({ message }).stderr.join()).not.to.include('INNER');
  });

  it('has only the last state of a line that carriage returns have overwritten', async () => {
    const bar = numbered(50_000, (n) => `\r\x1b[K${n} files`).join('');
    expect(await excerptOf(['first\r', bar, '10%\r99%\r\r', '\r', 'why\r'])).to.eql([
      'first',
      '49999 files',
      '99%',
      '',
      'why',
    ]);
  });

  it('keeps the text before a stray carriage return, unless all of it is covered', async () => {
    const lines = ["cannot open 'a.txt\r'", 'a match\r\x1b[m\x1b[K', '\ra long bar\rok'];
    expect(await excerptOf(lines)).to.eql(["cannot open 'a.txt", "'", 'a match', 'ok']);
  });

  it('folds no properties if their error would still not fit', async () => {
    const lines = [
      `Error: ${'x'.repeat(9000)}`,
      '    at f (/a.js:1:2) {',
      '  a: 1,',
      '  b: 2',
      '}',
    ];
    expect((await excerptOf(lines)).slice(1)).to.eql(lines.slice(1));
  });

  it('has what the command of an execSync wrote to its stdout', async () => {
    const tool = "for (let n = 0; n < 100; n++) console.log('problem', n); process.exitCode = 1";
    const code = `child_process.execFileSync(process.execPath, [], { input: "${tool}", encoding: 'utf8' })`;
    const { message } = await rejection(node(code));
    expect(message).to.include('Error: Command failed').and.include('problem 99');
  });

  it('has the error above a very long stack, for waitForOutput of a run', async () => {
    const code = "console.error('why\\n' + '    at a.B.c(B.java:1)\\n'.repeat(10_000).trimEnd())";
    const { stderr } = shownIn(await rejection(waitForOutput(node(code), /^ready/)));
    expect(stderr).to.have.length(4).and.include('why');
  });

  it("is folded in a timeout's message too", async () => {
    const stream = new PassThrough();
    stream.write(['why', ...numbered(30, () => '    at f (/a.js:1:2)'), 'last\n'].join('\n'));
    await waitForOutput(stream, 'last');
    const { output } = shownIn(await rejection(waitForOutput(stream, 'ready', { timeout: 1 })));
    expect(output).to.have.length(5).and.include('why');
  });

  it('[heavy] is within its limits for a line of 100 MB, and for a million frames', async () => {
    const fail = (text) => rejection(node(`process.stderr.write(${text}); process.exitCode = 1`));
    expect(shownIn(await fail("'at '.repeat(33_333_333)")).stderr.join('')).to.have.length.within(
      4000,
      4096,
    );
    const frames = (count) => fail(`'why\\n' + '    at f (/app/a.js:1:2)\\n'.repeat(${count})`);
    expect(shownIn(await frames(1e5)).stderr).to.include.members([
      'why',
      '    ... 99998 more stack frames',
    ]);
    // Only the last 4 MiB are read, and they have this many whole frames.
    expect(shownIn(await frames(1e6)).stderr.at(-1)).to.equal('    ... 167770 more stack frames');
  });

  it('[heavy] keeps none of the output alive', async () => {
    const script = `
      const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
      const code = "process.stderr.write('    at f (/a.js:1:2)\\\\n'.repeat(200_000) + 'end'); process.exitCode = 1";
      const fail = async () => Object.assign(await kit.run(process.execPath, ['-e', code]).catch((error) => error), { stderr: '' });
      const errors = [await fail()];
      await kit.delay(50);
      const before = used();
      for (let count = 0; count < 10; count++) errors.push(await fail());
      await kit.delay(50);
      console.log(JSON.stringify([used() - before, errors.length]));`;
    const [grown] = await resultOfScript(script, ['--expose-gc']);
    // The ten commands wrote 42 MB. V8 keeps the subject of the last RegExp match, which may be one output.
    expect(grown).to.be.below(8_000_000);
  });
});
