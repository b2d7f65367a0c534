/** Parsing, and small questions about syntax. No type checker is involved. */
import { ts } from 'ts-morph';
import { LimitError } from '../../ir/errors.js';
import { placeOf, TranslationError } from '../error.js';
import type { FunctionNode } from '../values/values.js';

export const Kind = ts.SyntaxKind;

/** The most characters in one source. */
export const MOST_SOURCE = 2 ** 24;

export function parse(file: string, text: string): ts.SourceFile {
  if (text.length > MOST_SOURCE)
    throw new LimitError(`${file} has ${text.length} characters, past the limit of ${MOST_SOURCE}.`);
  const kind = file.endsWith('x') ? ts.ScriptKind.TSX : ts.ScriptKind.TS;
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  return ts.createSourceFile(file, text.replace(/^\uFEFF/, ''), options, true, kind);
}

/** The first syntax error of a file. Only a whole program offers these publicly, and that takes far longer. */
export function syntaxError(source: ts.SourceFile): TranslationError | undefined {
  const [first] = (source as unknown as { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
  if (!first) return undefined;
  const reason = `syntax error: ${ts.flattenDiagnosticMessageText(first.messageText, ' ')}`;
  return new TranslationError(
    placeOf(source, first.start),
    reason,
    'The source must be valid TypeScript or JavaScript.',
  );
}

/** Whether a node only wraps an expression, in parentheses or a type assertion. */
const isWrapper = (node: ts.Node): node is ts.Node & { expression: ts.Expression } =>
  ts.isParenthesizedExpression(node) ||
  ts.isAssertionExpression(node) ||
  ts.isNonNullExpression(node) ||
  ts.isSatisfiesExpression(node);

/** An expression without its wrappers, and without the `__name(fn, "name")` that esbuild puts around functions. */
export function unwrap(given: ts.Expression): ts.Expression {
  if (isWrapper(given)) return unwrap(given.expression);
  const named =
    ts.isCallExpression(given) &&
    ts.isIdentifier(given.expression) &&
    /^__name\d*$/.test(given.expression.text);
  return named && given.arguments.length === 2 ? unwrap(given.arguments[0]) : given;
}

export const isFunction = (node: ts.Node): node is FunctionNode =>
  ts.isFunctionLike(node) && (node as FunctionNode).body !== undefined;

export const enclosingFunction = (node: ts.Node): FunctionNode | undefined =>
  ts.findAncestor(node.parent, isFunction);

export const isAccess = (node: ts.Node): node is ts.AccessExpression =>
  ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

export const isAssignment = (node: ts.Node): node is ts.AssignmentExpression<ts.AssignmentOperatorToken> =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= Kind.FirstAssignment &&
  node.operatorToken.kind <= Kind.LastAssignment;

export const isStep = (node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression =>
  (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
  (node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken);

export const operatorOf = (node: ts.BinaryExpression): string => ts.tokenToString(node.operatorToken.kind)!;

/** Calls `visit` on a node and all below it, in order. It skips what lies below a node for which `visit` gives false. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | void): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false) continue;
    const children: ts.Node[] = [];
    ts.forEachChild(node, (child) => void children.push(child));
    for (const child of children.reverse()) pending.push(child);
  }
}

export function contains(root: ts.Node, test: (node: ts.Node) => boolean): boolean {
  let found = false;
  walk(root, (node) => !(found ||= test(node)));
  return found;
}

/** Whether an expression is sure to change nothing, so that it may be evaluated at another time, or twice. */
export const isPure = (root: ts.Node): boolean =>
  !contains(
    root,
    (node) =>
      isAssignment(node) ||
      isStep(node) ||
      (ts.isCallExpression(node) && !/^Math\.\w+$/.test(node.expression.getText())),
  );

/** The variables and members that a target of assignment, which may be a pattern, writes. */
function placesIn(given: ts.Expression): ts.Expression[] {
  const target = unwrap(given);
  if (ts.isArrayLiteralExpression(target)) return target.elements.flatMap(placesIn);
  if (ts.isSpreadElement(target)) return placesIn(target.expression);
  if (ts.isBinaryExpression(target)) return placesIn(target.left);
  if (!ts.isObjectLiteralExpression(target)) return ts.isOmittedExpression(target) ? [] : [target];
  return target.properties.flatMap((property) => {
    if (ts.isPropertyAssignment(property)) return placesIn(property.initializer);
    return placesIn(ts.isSpreadAssignment(property) ? property.expression : (property.name as ts.Identifier));
  });
}

/** The variables and members that this very node assigns. */
export function assignedBy(node: ts.Node): ts.Expression[] {
  if (isAssignment(node)) return placesIn(node.left);
  if (isStep(node)) return placesIn(node.operand);
  const loops = ts.isForOfStatement(node) || ts.isForInStatement(node);
  return loops && !ts.isVariableDeclarationList(node.initializer) ? placesIn(node.initializer) : [];
}

/** The `a` of `a.b[c]`. */
export function rootOfAccess(given: ts.Expression): ts.Expression {
  const node = unwrap(given);
  return isAccess(node) ? rootOfAccess(node.expression) : node;
}

const MUTATORS = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set|add|delete|clear)$/;

/** What this very node may change: the places that it assigns, and the object of a method that changes it. */
export function changedBy(node: ts.Node): ts.Expression[] {
  if (ts.isDeleteExpression(node)) return [node.expression];
  const callee = ts.isCallExpression(node) ? unwrap(node.expression) : undefined;
  if (!callee || !ts.isPropertyAccessExpression(callee)) return assignedBy(node);
  if (callee.getText() === 'Object.assign') return (node as ts.CallExpression).arguments.slice(0, 1);
  return MUTATORS.test(callee.name.text) ? [callee] : [];
}

/** Whether nothing looks at the value of an expression. */
export function isUnused(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent)) return true;
  if (ts.isForStatement(parent)) return node !== parent.condition;
  if (isWrapper(parent) || (ts.isConditionalExpression(parent) && node !== parent.condition))
    return isUnused(parent);
  if (ts.isBinaryExpression(parent) && /^(,|&&|\|\||\?\?)$/.test(operatorOf(parent)))
    return node === parent.left ? operatorOf(parent) === ',' : isUnused(parent);
  const call = ts.isArrowFunction(parent) && node === parent.body ? parent.parent : undefined;
  return (
    call !== undefined &&
    ts.isCallExpression(call) &&
    ts.isPropertyAccessExpression(call.expression) &&
    call.expression.name.text === 'forEach'
  );
}

/** Whether the code around the name of a member provides for its being undefined. */
export function isDefaulted(name: ts.Node): boolean {
  if (ts.isBindingElement(name.parent)) return name.parent.initializer !== undefined;
  const access = ts.isElementAccessExpression(name) ? name : name.parent;
  const { parent } = access;
  if (ts.isBinaryExpression(parent)) return /^(\?\?|\|\||&&|[!=]==?)$/.test(operatorOf(parent));
  return ts.isTypeOfExpression(parent) || (isAccess(parent) && parent.questionDotToken !== undefined);
}
