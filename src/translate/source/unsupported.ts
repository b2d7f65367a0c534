/** The syntax and the globals that have no translation, each with a way to do without it. */
import { ts } from 'ts-morph';
import { errorAt, type TranslationError } from '../error.js';
import { isFunction, Kind } from './syntax.js';

type Refusal = readonly [what: string, hint: string];

const CLASS: Refusal = ['a class', 'Use plain functions, and plain objects for their data.'];
const ASYNC: Refusal = [
  'async code',
  'Await what the function needs beforehand, and pass it in as an argument.',
];
const GENERATOR: Refusal = ['a generator', 'Push the values to an array, and return that.'];
const ACCESSOR: Refusal = ['a getter or setter', 'Use a plain field or a function.'];

const SYNTAX = new Map<ts.SyntaxKind, Refusal>([
  [Kind.ClassDeclaration, CLASS],
  [Kind.ClassExpression, CLASS],
  [Kind.SuperKeyword, CLASS],
  [
    Kind.InstanceOfKeyword,
    ['instanceof', 'Use Array.isArray or typeof, or give the function one type of input.'],
  ],
  [Kind.ThisKeyword, ['"this"', 'Pass what it holds as arguments, or in scope.']],
  [Kind.AsyncKeyword, ASYNC],
  [Kind.AwaitExpression, ASYNC],
  [Kind.AwaitKeyword, ASYNC],
  [Kind.YieldExpression, GENERATOR],
  [Kind.GetAccessor, ACCESSOR],
  [Kind.SetAccessor, ACCESSOR],
  [Kind.TryStatement, ['try', 'Test for the bad case with if.']],
  [Kind.WithStatement, ['with', 'Name the object at each use.']],
  [Kind.DeleteExpression, ['delete', 'Build a new object without the key: const { key, ...rest } = object.']],
  [Kind.RegularExpressionLiteral, ['a regular expression', 'Use ===, startsWith, endsWith or includes.']],
  [Kind.BigIntLiteral, ['a bigint', 'Use numbers, which are exact up to 2 ** 53, or int64 arrays of nx.']],
  [Kind.TaggedTemplateExpression, ['a tagged template', 'Call the function directly.']],
  [Kind.ImportKeyword, ['a dynamic import', 'Import it at the top of the file.']],
  [Kind.MetaProperty, ['import.meta or new.target', 'Pass the value in as an argument.']],
  [Kind.ModuleDeclaration, ['a namespace', 'Use a plain object.']],
  [Kind.JsxElement, ['JSX', 'Return data, and render it outside the model.']],
  [Kind.JsxSelfClosingElement, ['JSX', 'Return data, and render it outside the model.']],
]);

/** The error for a node that is never translated, whatever its context. */
export function unsupported(node: ts.Node): TranslationError | undefined {
  const refusal = isFunction(node) && node.asteriskToken ? GENERATOR : SYNTAX.get(node.kind);
  return refusal && errorAt(node, `${refusal[0]} cannot be translated.`, refusal[1]);
}

const OUTSIDE_WORLD =
  /^(console|fetch|process|require|document|window|globalThis|localStorage|setTimeout|setInterval|Date|performance|crypto|alert|eval|Promise)$/;

/** The error for a name that nothing declares. `inScope` says whether `translate` could be given it. */
export function unknownName(node: ts.Node, name: string, inScope: boolean): TranslationError {
  if (OUTSIDE_WORLD.test(name))
    return errorAt(
      node,
      `"${name}" cannot be translated: a model does no I/O, and has no clock.`,
      'Remove it, or use it outside the function and pass the result in.',
    );
  if (name === 'arguments')
    return errorAt(node, '"arguments" cannot be translated.', 'Use a rest parameter: (...values).');
  if (name in globalThis)
    return errorAt(
      node,
      `the global "${name}" cannot be translated.`,
      'Use numbers, arrays, plain objects, Map, Set and Math.',
    );
  const hint = inScope
    ? `Pass it in: translate(fn, { scope: { ${name} } }).`
    : 'Declare it, import it, or make it a parameter.';
  return errorAt(node, `the name "${name}" is unknown.`, hint);
}

export const recursion = (node: ts.Node): TranslationError =>
  errorAt(node, 'recursion cannot be translated.', 'Rewrite it as a for or while loop.');

export const outerChange = (node: ts.Node, name: string): TranslationError =>
  errorAt(
    node,
    `this changes "${name}", a variable outside the function, and a model keeps nothing between runs.`,
    'Make it a local variable, or take it as a parameter and return its new value.',
  );
