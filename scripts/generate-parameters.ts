/** Writes what each function of `nx` takes, as its declaration says, for the check of calls. Takes --check. */
import ts from 'typescript';
import { POSITIONAL } from '../src/api/calls/positional.js';
import { writeGenerated } from './generated-file.js';

const [SOURCE, TARGET] = ['src/nx/functions.ts', 'src/api/calls/parameters.generated.ts'];

const program = ts.createProgram([SOURCE], {
  strict: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  types: [],
});
const checker = program.getTypeChecker();

const membersOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

/** Options are an interface named so, or a type written in place. Other objects, such as a slice, are operands. */
function isOptions(type: ts.Type): boolean {
  if (type.isIntersection()) return type.types.every(isOptions);
  return /Options$|^__type$/.test(type.symbol?.name ?? '') && type.getCallSignatures().length === 0;
}

function kindsOf(type: ts.Type): string[] {
  if (type.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null)) return [];
  if (type.flags & ts.TypeFlags.BooleanLike) return ['boolean'];
  if (type.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.BigIntLike)) return ['number'];
  if (type.flags & ts.TypeFlags.StringLike) return ['string'];
  if (checker.isTupleType(type)) return ['list'];
  if (!checker.isArrayType(type)) return ['array'];
  // One number may stand for a list of one.
  return type.getNumberIndexType()!.flags & ts.TypeFlags.Number ? ['number', 'list'] : ['list'];
}

/** Inherited options first, since those are the common ones. */
function namesOf(type: ts.Type): string[] {
  const inherited = (type.getBaseTypes() ?? []).flatMap(namesOf);
  return [...new Set([...inherited, ...type.getProperties().map(({ name }) => name)])];
}

function describeOptions(type: ts.Type): string {
  const each = namesOf(type).map((name) => {
    const option = type.getProperty(name)!;
    const kinds = new Set(membersOf(checker.getTypeOfSymbol(option)).flatMap(kindsOf));
    const ordered = ['boolean', 'number', 'string', 'list', 'array'].filter((kind) => kinds.has(kind));
    return `${name}: '${ordered.length === 5 ? 'any' : ordered.join(' ')}'`;
  });
  return `{ ${each.join(', ')} }`;
}

/** The types that a parameter admits. For a rest parameter, those of a last argument that differs from the others. */
function admitted(parameter: ts.ParameterDeclaration): readonly ts.Type[] {
  const types = membersOf(checker.getNonNullableType(checker.getTypeAtLocation(parameter)));
  if (!parameter.dotDotDotToken) return types;
  return types.flatMap((type) =>
    checker.isTupleType(type) ? checker.getTypeArguments(type as ts.TypeReference).slice(-1) : [],
  );
}

function describeFunction(name: string, symbol: ts.Symbol, signature: ts.Signature): string {
  // Of overloads, the implementation takes all that any of them does.
  const implementation = symbol.declarations?.findLast(ts.isFunctionDeclaration);
  const parameters = [...(implementation ?? signature.getDeclaration()).parameters];
  // The last parameter's options may be some of an earlier one's. An earlier object with other keys is an operand.
  const candidates = parameters.flatMap(admitted).filter(isOptions);
  const keys = candidates.at(-1)?.getProperties() ?? [];
  const options = candidates.find((type) => keys.every(({ name }) => type.getProperty(name)));
  const first = parameters.findIndex((each) => !each.dotDotDotToken && admitted(each).includes(options!));
  const operands = first < 0 ? parameters : parameters.slice(0, first);
  const settings = parameters.slice(operands.length).filter((each) => !admitted(each).every(isOptions));
  if (settings.length > ((POSITIONAL as Record<string, readonly string[]>)[name]?.length ?? 0))
    throw new Error(`nx.${name} takes settings by position. Name them in src/api/calls/positional.ts.`);
  const names = operands.map(
    ({ name, dotDotDotToken, questionToken, initializer }) =>
      `${dotDotDotToken ? '...' : ''}${name.getText()}${questionToken || initializer ? '?' : ''}`,
  );
  return `'${names.join(' ')}'${options ? `, ${describeOptions(options)}` : ''}`;
}

/** The names of the functions, by what they take. */
const groups = new Map<string, string[]>();

function collect(module: ts.Symbol, prefix: string): void {
  for (const exported of checker.getExportsOfModule(module)) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const name = prefix + exported.name;
    if (symbol.flags & ts.SymbolFlags.ValueModule) collect(symbol, `${name}.`);
    if (!(symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Variable))) continue;
    const signature = checker.getTypeOfSymbol(symbol).getCallSignatures().at(-1);
    if (!signature) continue;
    const takes = describeFunction(name, symbol, signature);
    groups.set(takes, [...(groups.get(takes) ?? []), name]);
  }
}

collect(checker.getSymbolAtLocation(program.getSourceFile(SOURCE)!)!, '');
const rows = [...groups].map(([takes, names]) => `  ['${names.sort().join(' ')}', ${takes}],`).sort();

writeGenerated(
  TARGET,
  `// Written by \`npm run nx-parameters\`. Change the functions' declarations, not this file.

/** Functions of \`nx\`, their operands, and the kinds of value that each of their options takes. */
// prettier-ignore
export const DECLARED: readonly (readonly [names: string, operands: string, options?: Record<string, string>])[] = [
${rows.join('\n')}
];
`,
);
