import { join, resolve } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript-5';
import { ROOT } from '../support/folders.js';

function readDeclarations() {
  const entry = join(ROOT, 'dist/cjs/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, types: ['node'] });
  const checker = program.getTypeChecker();
  const target = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  const exported = new Set(checker.getExportsOfModule(module).map(target));
  const isOurs = ({ declarations: [first] = [] }) =>
    first &&
    !ts.isTypeParameterDeclaration(first) &&
    resolve(first.getSourceFile().fileName).startsWith(join(ROOT, 'dist'));

  return { checker, exported, isOurs, target };
}

describe('the declarations', () => {
  it('[heavy] have hover text for every export, and for each of its options, fields and methods', () => {
    const { checker, exported, isOurs } = readDeclarations();
    const lacksText = (symbol) => symbol.getDocumentationComment(checker).length === 0;
    const hasMembers = ({ flags }) => flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
    const members = [...exported].filter(hasMembers).flatMap((owner) =>
      checker
        .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(owner))
        .filter((member) => isOurs(member) && /^[a-z]/i.test(member.name))
        .map((member) => ({ name: `${owner.name}.${member.name}`, member })),
    );
    expect(members.map(({ name }) => name)).to.include('RunOptions.prefix');
    expect(members.filter(({ member }) => lacksText(member)).map(({ name }) => name)).to.eql([]);
    expect([...exported].filter(lacksText).map(({ name }) => name)).to.eql([]);
  }).timeout(120_000);

  it('export by name every type of ours that a public signature has', () => {
    const { checker, exported, isOurs, target } = readDeclarations();
    const used = new Set();
    const visit = (node) => {
      // How an exported alias works out its result is no part of a signature.
      if (ts.isTypeAliasDeclaration(node)) return;
      const name = node.typeName ?? (ts.isExpressionWithTypeArguments(node) && node.expression);
      const symbol = name && target(checker.getSymbolAtLocation(name));
      if (symbol && isOurs(symbol)) used.add(symbol);
      ts.forEachChild(node, visit);
    };
    for (const symbol of exported) symbol.declarations.forEach(visit);
    const names = (symbols) => symbols.map(({ name }) => name);
    expect(names([...used])).to.include('RunOptions');
    expect(names([...used].filter((symbol) => !exported.has(symbol)))).to.eql([]);
  }).timeout(120_000);
});
