import childProcess from 'node:child_process';
import fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { rejection } from '../../support/promises.js';
import { installTool } from '../../support/programs.js';
import { stub } from '../../support/stub.js';

const PRINT = 'console.log(JSON.stringify(process.argv.slice(2)))';
const HOSTILE = [
  '"&echo X&"',
  'a & b',
  'a|b<c>d',
  '^',
  '(a)',
  '!OS!',
  'a\\"b',
  'a b\\',
  '',
  '"',
  'é€;,=',
  'plain',
];

describe('the arguments of an npm tool, which is a .cmd file on Windows, stay text', () => {
  const bin = join('node_modules', '.bin');
  const ways = {
    'by its full path': (tool) => [tool, {}],
    'by its URL': (tool) => [pathToFileURL(tool), {}],
    'by a relative path, with a URL as cwd': (_, cwd) => [
      join('.', bin, 'tool'),
      { cwd: pathToFileURL(cwd) },
    ],
    'through a relative PATH': (_, cwd) => ['tool', { cwd, env: { PATH: bin } }],
    'through preferLocal': (_, cwd) => ['tool', { cwd, preferLocal: true }],
    'with options that would change the command line': (tool) => [
      tool,
      { argv0: '&', windowsVerbatimArguments: true },
    ],
  };
  for (const [way, callFor] of Object.entries(ways)) {
    it(way, async () => {
      const project = tempFolder()('a project');
      const [command, options] = callFor(installTool(project, 'tool', PRINT), project);
      expect(JSON.parse((await run(command, HOSTILE, options)).stdout)).to.eql(HOSTILE);
    });
  }

  needs('a faithful cmd.exe').it('with percent signs', async () => {
    const args = ['%OS%', '50%', '%%', '%1', '%PATH:~0,1%'];
    expect(JSON.parse((await run(installTool(tempFolder()(), 'tool', PRINT), args)).stdout)).to.eql(
      args,
    );
  });
});

describe('on Windows, with a stubbed spawn, run', () => {
  /** What it would start, in a folder with these files, of which `one` and `two` are on PATH. */
  async function launchOf(files, command, args = [], env = {}) {
    const at = tempFolder();
    for (const [name, text] of Object.entries(files)) write(at(name), text);
    const launches = [];
    stub(process, 'platform', () => 'win32');
    stub(childProcess, 'spawn', () => (file, words) => {
      launches.push([file, ...words].join(' ').replaceAll(at(), '').replaceAll('\\', '/'));
      throw new Error('stubbed');
    });
    const Path = ['', `"${at('one')}"`, at('two')].join(delimiter);
    const error = await rejection(run(command, args, { cwd: at(), env: { Path, ...env } }));
    return launches[0] ?? error;
  }

  it('looks on PATH first, and in the working folder last', async () => {
    expect(await launchOf({ 'tool.cmd': '', 'two/tool.exe': '' }, 'tool')).to.equal(
      '/two/tool.exe',
    );
    expect(await launchOf({ 'tool.exe': '' }, 'tool')).to.equal('/tool.exe');
    expect(await launchOf({ 'tool.exe': '', 'one/tool.exe': '' }, './tool')).to.equal('/tool.exe');
  });

  it('tries the programs of PATHEXT in order, before a bare name and never a script for WSH', async () => {
    const files = { 'one/tool': '', 'one/tool.js': '', 'two/tool.com': '', 'two/tool.exe': '' };
    expect(await launchOf(files, 'tool', [], { PathExt: '.JS;.EXE;.COM' })).to.equal(
      '/two/tool.exe',
    );
  });

  it('hands a .cmd file to cmd.exe with its arguments quoted', async () => {
    const launch = await launchOf({ 'build.cmd': '' }, 'build.cmd', ['a & b', '-v', '"', '%A%']);
    const line = '""/build.cmd" "a & b" -v """" "%%cd:~,%A%%cd:~,%""';
    expect(launch.replace(/^.*\/System32\//i, '')).to.equal(
      `cmd.exe /d /e:on /v:off /s /c ${line}`,
    );
  });

  it('refuses a line break for a .cmd file', async () => {
    const error = await launchOf({ 'build.bat': '' }, 'build', ['a', 'b\necho X']);
    expect([error.code, error.message.includes('"args[1]" must be one line')]).to.eql([
      'ERR_INVALID_ARG_VALUE',
      true,
    ]);
  });

  it('gives a script to the program in its #! line, and any other file to the system', async () => {
    const files = {
      'a.js': '#!/usr/bin/env -S node --flag\r\n',
      b: '#!/bin/node',
      c: 'text',
      'one/node.exe': '',
    };
    expect(await launchOf(files, 'a.js', ['x'])).to.equal('/one/node.exe --flag /a.js x');
    expect([await launchOf(files, 'b'), await launchOf(files, 'c')]).to.eql([
      '/one/node.exe /b',
      '/c',
    ]);
  });

  it('starts nothing for a command that is missing', async () => {
    const error = await launchOf({ 'one/tool.exe/file': '' }, 'tool');
    expect([error.code, error.message.includes('was not found')]).to.eql(['ENOENT', true]);
  });
});

describe('run', () => {
  it('does not take a tool in the working folder for one on PATH', async () => {
    const cwd = dirname(installTool(tempFolder()(), 'node', "console.log('impostor')"));
    expect(fs.readdirSync(cwd)).to.include('node');
    expect((await run('node', ['-p', '1'], { cwd })).stdout).to.equal('1\n');
  });
});
