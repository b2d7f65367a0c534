/**
 * The public API as text. A line that goes or changes may break a user's program; a new line is an addition.
 * Accept a change with `npx vitest run test/public-api.test.ts -u`.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { nx } from '../src/index.js';

const ENTRIES = {
  'onnx-array': 'src/index.ts',
  'onnx-array/translate': 'src/translate/index.ts',
  nx: 'src/nx/functions.ts',
};

const { options } = ts.getParsedCommandLineOfConfigFile('tsconfig.json', {}, ts.sys);
const program = ts.createProgram(Object.values(ENTRIES), options);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

/** Types as they are written, which unlike computed ones do not change with the compiler's version. */
const written = (node) =>
  printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, ' ');

function describeSignature({ parameters, type }) {
  const each = ({ dotDotDotToken, name, questionToken, initializer, type }) =>
    `${dotDotDotToken ? '...' : ''}${ts.isIdentifier(name) ? name.text : '_'}${questionToken || initializer ? '?' : ''}${type ? `: ${written(type)}` : ''}`;
  return `(${parameters.map(each).join(', ')})${type ? `: ${written(type)}` : ''}`;
}

function isPublic(declaration) {
  const hidden = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  const internal = ts.getJSDocTags(declaration).some((tag) => tag.tagName.text === 'internal');
  return !hidden && !internal && !(declaration.name && ts.isPrivateIdentifier(declaration.name));
}

function describeDeclaration(name, declaration) {
  if (!isPublic(declaration)) return [];
  if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration))
    return describeModule(name, declaration.symbol);
  if (ts.isFunctionLike(declaration)) return [name + describeSignature(declaration)];
  if (ts.isClassLike(declaration) || ts.isInterfaceDeclaration(declaration)) {
    const bases = (declaration.heritageClauses ?? []).map(written).join('');
    const members = declaration.members.flatMap((member) =>
      describeDeclaration(`${name}.${member.name?.getText() ?? 'new'}`, member),
    );
    return [`${name} ${bases.trim()}`.trim(), ...members];
  }
  const calls = declaration.type ? [] : checker.getTypeAtLocation(declaration).getCallSignatures();
  if (calls.length > 0) return calls.map((call) => name + describeSignature(call.declaration));
  return [
    `${name}${declaration.questionToken ? '?' : ''}${declaration.type ? `: ${written(declaration.type)}` : ''}`,
  ];
}

function describeModule(prefix, module) {
  return checker.getExportsOfModule(module).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (prefix === 'nx' && exported.name === 'NDArray') return [];
    return symbol.declarations.flatMap((declaration) =>
      describeDeclaration(`${prefix}.${exported.name}`, declaration),
    );
  });
}

async function describeCommand() {
  const command = new Command();
  for (const file of readdirSync('src/cli/commands')) {
    const module = await import(resolve('src/cli/commands', file));
    for (const [name, add] of Object.entries(module)) if (name.startsWith('add')) add(command);
  }
  return command.commands.flatMap((each) =>
    [each.usage(), ...each.options.map(({ flags }) => flags)].map(
      (part) => `$ onnx-array ${each.name()} ${part}`,
    ),
  );
}

it('is as recorded', async () => {
  const lines = Object.entries(ENTRIES).flatMap(([name, path]) =>
    describeModule(name, checker.getSymbolAtLocation(program.getSourceFile(resolve(path)))),
  );
  const methods = Object.getOwnPropertyNames(nx.NDArray.prototype).map(
    (name) => `onnx-array.NDArray#${name}`,
  );
  const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports).map(
    (entry) => `exports ${entry}`,
  );
  await expect(
    `${[...new Set([...lines, ...methods, ...entries, ...(await describeCommand())])].sort().join('\n')}\n`,
  ).toMatchFileSnapshot('public-api.txt');
});
