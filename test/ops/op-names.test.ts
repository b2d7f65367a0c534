/** A misspelt operator must not compile, so no operator's name may stand where any string would do. */
import { relative } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { operatorNames } from '../../src/ops/index.js';

const NAMES = new Set<string>(['', 'ai.onnx.ml'].flatMap(operatorNames));

/** The compiler itself. The other folders pass on whatever names a file or a user gives them. */
const CHECKED = /^src\/(ops|arguments|analysis|trace|rewrite|optimize|emit|api|kits)\/(?!.*generated)/;

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');

const takesAnyString = (type) =>
  !type ||
  (type.isUnion() ? type.types : [type]).some(
    ({ flags }) => flags & (ts.TypeFlags.String | ts.TypeFlags.Any | ts.TypeFlags.Unknown),
  );

/** The type that a string must fit, where it stands. */
function expectedType(checker, literal) {
  const { parent } = literal;
  if (ts.isCaseClause(parent)) return checker.getTypeAtLocation(parent.parent.parent.expression);
  if (ts.isBinaryExpression(parent) && /^[!=]==$/.test(parent.operatorToken.getText()))
    return checker.getTypeAtLocation(parent.left === literal ? parent.right : parent.left);
  return checker.getContextualType(literal);
}

/** A rule or a fitted transformer may be named after an operator. That name is only ever printed. */
const isTitle = (literal, { parent } = literal) =>
  ts.isCallExpression(parent) &&
  /^(rule|nodeRule|geluOf|fitted)$/.test(parent.expression.getText()) &&
  parent.arguments[0] === literal;

function isUnchecked(checker, node) {
  if (ts.isStringLiteralLike(node) && !ts.isLiteralTypeNode(node.parent) && !isTitle(node)) {
    const words = node.text.trim().split(/\s+/);
    if (!words.every((word) => NAMES.has(word))) return false;
    return words.length > 1 || takesAnyString(expectedType(checker, node));
  }
  if (ts.isRegularExpressionLiteral(node)) return node.text.split(/\W+/).some((word) => NAMES.has(word));
  if (!ts.isObjectLiteralExpression(node)) return false;
  if (!node.properties.some(({ name }) => NAMES.has(name?.getText()))) return false;
  const type = checker.getContextualType(node);
  return takesAnyString(type) || type.getStringIndexType() !== undefined;
}

it('checks the name of every operator in the source', () => {
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const unchecked = [];
  for (const file of program.getSourceFiles()) {
    const path = relative('.', file.fileName);
    const visit = (node) => {
      if (isUnchecked(checker, node)) {
        const { line } = file.getLineAndCharacterOfPosition(node.getStart());
        unchecked.push(`${path}:${line + 1}: ${file.text.split('\n')[line].trim()}`);
      }
      ts.forEachChild(node, visit);
    };
    if (CHECKED.test(path)) visit(file);
  }
  expect([...new Set(unchecked)]).toEqual([]);
});
