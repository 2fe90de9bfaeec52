import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { run } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { rejection } from '../../support/promises.js';
import { randomSource, SEED } from '../../support/random.js';

needs('a POSIX shell').describe('a shell command with arguments', () => {
  const REFUSED = {
    newline: [
      'echo one\n',
      '\n  echo one\n  ',
      'echo \\\n\n',
      'echo \\;\n',
      'echo # a;\n',
      'echo # \\\n',
      'echo\n\\\n',
      'echo $(echo)\n',
      'echo $(echo) \\\\\n',
    ],
    comment: [
      'echo # a',
      'echo --prefix=~/a # b',
      'echo;#a',
      "echo 'a' #",
      'echo "#" # $(a)',
      'echo a \\\n# b',
    ],
    quote: ['echo "a', "echo 'a"],
  };
  for (const [ending, commands] of Object.entries(REFUSED)) {
    for (const command of commands) {
      it(`is refused if it is ${JSON.stringify(command)}`, async () => {
        const error = await rejection(run(command, ['a'], { shell: true }));
        expect(error.code).to.equal('ERR_INVALID_ARG_VALUE');
        expect(error.message).to.match(new RegExp(`end in .*${ending}\\. (Remove|Close) it`));
      });
    }
  }

  needs('bash 4').it('runs if a # is in a regular expression of bash', async () => {
    const { stdout } = await run('[[ a =~ ^(#|$) ]] || echo', ['b'], { shell: 'bash' });
    expect(stdout).to.equal('b\n');
  });

  needs('zsh').it(
    'runs if it has a flag of a glob in zsh, and is refused for a comment there',
    async () => {
      const options = { shell: 'zsh', cwd: tempFolder(['README'])() };
      const { stdout } = await run('setopt extendedglob\necho (#i)readme', ['b'], options);
      expect(stdout).to.equal('README b\n');
      expect((await rejection(run('echo # a', ['b'], options))).message).to.include('comment');
    },
  );

  needs('a POSIX shell').it(
    'leaves a backslash inside the quotes for any other shell',
    async () => {
      // As a shell, echo shows the command that it was given.
      const { stdout } = await run('tool', ['CORP\\bob'], { shell: '/bin/echo' });
      expect(stdout).to.equal("-c tool 'CORP\\bob'\n");
    },
  );

  it('keeps the arguments text in a POSIX shell whose name ends in "fish"', async () => {
    const shell = tempFolder()('not-fish');
    fs.symlinkSync('/bin/sh', shell);
    const { stdout } = await run('printf %s', ["it's'; echo run; #"], { shell });
    expect(stdout).to.equal("it's'; echo run; #");
  });

  needs('fish').it(
    'runs if it escapes a quote in fish, where the arguments stay text too',
    async () => {
      const args = ['a\\', '; echo run; #', "\\'", '\\\\'];
      const { stdout } = await run("printf '%s\\n' 'it\\'s'", args, { shell: 'fish' });
      expect(stdout).to.equal(["it's", ...args, ''].join('\n'));
    },
  );

  for (const [command, args, stdout] of [
    ['echo a\n', [], 'a\n'],
    ['echo a # b', [], 'a\n'],
    ['echo a \\\n  ', ['b'], 'a b\n'],
    ['echo a;\n', ['echo', 'b'], 'a\nb\n'],
    ['echo a && # next\n\n', ['echo', 'b'], 'a\nb\n'],
    ['echo a |\n', ['tr', 'a', 'b'], 'b\n'],
    ['# first\necho a#b \\# "#" $#', ['c'], 'a#b # # 0 c\n'],
    ['echo $(echo a) \\\\;\n', ['true'], 'a \\\n'],
    ['echo $(echo a)#b', ['c'], 'a#b c\n'],
    ['echo ${none:- #}', ['c'], '# c\n'],
    ['echo "$(echo " #")"', ['c'], ' # c\n'],
    ["cat <<END\n# it's\nEND\necho", ['c'], "# it's\nc\n"],
  ]) {
    it(`runs if it is ${JSON.stringify(command)} with ${args.length}`, async () => {
      expect((await run(command, args, { shell: true })).stdout).to.equal(stdout);
    });
  }
});

const WORDS = [
  'a',
  'a#b',
  "'#'",
  "'a #\n'",
  '" #"',
  '"\'"',
  "'\"'",
  '"\\" #"',
  '\\#',
  '\\;',
  '\\ #',
  '\\\\',
  '$#',
  'a\\\n#',
  '\\\n',
  "''#",
  '\\|',
];
const COMMENTS = [' # a', " # it's", ' #"', ' # a;', ' # \\', ' # a &&', '\t#', ' # $(a'];
const BLANKS = ['\n', '\n', ' ', '\t', '\n  ', ' \\\n'];
const JOINS = [';', ' && ', '\n', ';\n', ' &&\n', ' | ', ' |\n', ';#a\n', " # it's\n"];
const UNSURE = ['$(echo a)#', '`echo #`', '${none:- #}', '"$(echo " #")"'];
const ARGUMENTS = [
  './mark',
  'a\n./mark #',
  "'; ./mark #",
  '"; ./mark #',
  '$(./mark)',
  '`./mark`',
  '\\',
  '\n./mark\n',
  '#',
  '',
];

/** A command whose steps only print. */
function generate({ pick, below, chance }) {
  const some = (most, list) => Array.from({ length: below(most + 1) }, () => pick(list));
  const isUnsure = chance(0.1);
  const step = () =>
    ['printf "<%s>"', ...some(3, isUnsure ? [...WORDS, ...UNSURE] : WORDS)].join(' ');
  const ending = some(2, chance(0.5) ? BLANKS : [...BLANKS, ...COMMENTS]).join('');
  const command =
    some(2, JOINS)
      .map((join) => step() + join)
      .join('') +
    step() +
    ending;
  return { command, isUnsure, args: [pick(ARGUMENTS), ...some(2, ARGUMENTS)] };
}

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

for (const shell of ['dash', 'bash']) {
  needs('/proc')
    .it(
      `[heavy] ${shell} runs no argument as code, and a command is refused only if it could`,
      async () => {
        const at = tempFolder();
        fs.writeFileSync(at('mark'), '#!/bin/sh\n: > marked\n', { mode: 0o700 });
        const options = { shell, cwd: at(), encoding: 'utf8' };
        const hasMarked = () => fs.existsSync(at('marked')) && !fs.rmSync(at('marked'));
        /** What the shell does with the plain join of a command and its quoted arguments. */
        const judge = (command, args) =>
          spawnSync([command, ...args.map(quoted)].join(' '), options);

        const random = randomSource(SEED);
        const counts = { refused: 0, ran: 0 };
        for (let round = 0; round < 600 * Number(process.env.RUNS ?? 1); round++) {
          const { command, args, isUnsure } = generate(random);
          const context = JSON.stringify({ command, args });
          const result = await run(command, args, { ...options, reject: false }).catch(
            (error) => error,
          );
          const isRefused = result.code === 'ERR_INVALID_ARG_VALUE';
          expect(hasMarked() && !isUnsure, context).to.equal(false);
          counts[isRefused ? 'refused' : 'ran']++;
          if (isRefused) {
            for (const attack of ['./mark', 'a\n./mark #']) judge(command, [attack]);
            expect(hasMarked(), context).to.equal(true);
          } else {
            const { status, stdout } = judge(command, args);
            expect(result, context).to.include({ exitCode: status, stdout });
            hasMarked();
          }
        }
        expect(Math.min(counts.refused, counts.ran)).to.be.above(150);
      },
    )
    .timeout(600_000);
}
