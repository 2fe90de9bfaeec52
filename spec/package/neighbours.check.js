// The tarball beside real packages. A row is a package, and each kind of row has the same scenarios.
// With AGAINST=0.5.0, that release takes the place of the tarball.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/folders.js';
import { execute } from '../support/processes.js';
import { aliasOf, KINDS } from './neighbours/table.js';
import { NODES } from './nodes.js';
import { lastingProject, tool } from './project.js';
import { buildRelease } from './releases.js';

const rows = Object.entries(KINDS).flatMap(([kind, { ROWS }]) =>
  Object.entries(ROWS).map(([name, row]) => ({ kind, name, specifier: name.split(' ')[0], row })),
);

async function installNeighbours() {
  const aliases = rows.map(({ specifier, row }) =>
    row.keepsName ? specifier : `${aliasOf(specifier)}@npm:${specifier}`,
  );
  const others = rows.flatMap(({ row }) => row.also ?? []);
  const flags = ['--ignore-scripts', '--legacy-peer-deps'];
  const project = await lastingProject(
    ...flags,
    ...new Set([...aliases, ...others]),
    '@types/node@20',
  );
  fs.cpSync(join(ROOT, 'spec/package/neighbours'), join(project, 'rows'), { recursive: true });
  fs.writeFileSync(join(project, 'rows/package.json'), '{ "type": "module" }');
  if (process.env.AGAINST) {
    const dist = join(project, 'node_modules/awaitkit/dist');
    fs.rmSync(dist, { recursive: true });
    fs.cpSync(join(await buildRelease(process.env.AGAINST), 'dist'), dist, { recursive: true });
  }
  return project;
}

describe('beside other packages,', () => {
  let cwd;
  let compiled;
  before(async () => {
    cwd = await installNeighbours();
    compiled = await execute(process.execPath, [tool('typescript/bin/tsc'), '-p', 'rows/modules'], {
      cwd,
    });
  });

  it('the callback modules compile with their own types', () => {
    expect(compiled).to.include({ code: 0, stdout: '' });
  });

  for (const node of NODES) {
    for (const { kind, name, row } of rows) {
      if (node.major < (row.oldestNode ?? 0)) continue;
      it(`${kind}: ${name}, on ${node.name}`, async () => {
        const options = { cwd, env: node.env, timeout: 60_000 };
        const result = await execute(node.path, ['rows/main.js', kind, name], options);
        const passed = Object.keys(KINDS[kind].SCENARIOS).map((scenario) => `ok: ${scenario}\n`);
        expect(result, result.stderr).to.include({ code: 0, stdout: passed.join('') });
      });
    }
  }

  it('docs/hosts.md lists each package, with its versions', () => {
    const manual = fs.readFileSync(join(ROOT, 'docs/hosts.md'), 'utf8');
    const isListed = ({ specifier }) => {
      const [, name, major] = /(.+)@(.+)/.exec(specifier);
      return new RegExp(`[|;] ${name} ([\\d.]+, )*${major}\\b`).test(manual);
    };
    expect(rows.filter((each) => !isListed(each)).map(({ name }) => name)).to.eql([]);
  });
});
