/** The syntax of a function value, from its own text. */
import { ts } from 'ts-morph';
import { ArgumentError } from '../../ir/errors.js';
import type { FunctionNode } from '../values/values.js';
import { skipWrappers, isFunction, parse, syntaxError } from './syntax.js';
import { unsupported } from './unsupported.js';

/** The text of a method, `name(x) { ... }`, is valid only inside an object. */
const WRAPPINGS = [
  ['', ''],
  ['(', ')'],
  ['({', '})'],
];

export function parseFunction(fn: object & { name: string }): FunctionNode {
  const text = Function.prototype.toString.call(fn);
  for (const [before, after] of WRAPPINGS) {
    const source = parse(`<function${fn.name && ` ${fn.name}`}>`, before + text + after);
    const [statement] = source.statements;
    if (syntaxError(source) || source.statements.length !== 1) continue;
    const value = ts.isExpressionStatement(statement) ? skipWrappers(statement.expression) : statement;
    const node = ts.isObjectLiteralExpression(value) ? value.properties[0] : value;
    const refusal = unsupported(node);
    if (refusal) throw refusal;
    if (isFunction(node) && (!ts.isFunctionDeclaration(node) || node.name)) return node;
  }
  throw new ArgumentError(
    `the function${fn.name && ` "${fn.name}"`} has no source to translate: it is built in, or bound. Wrap it, as in (x) => Math.sin(x).`,
  );
}
