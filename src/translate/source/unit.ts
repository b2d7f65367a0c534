/**
 * A function with all that it needs. Making one resolves every name and refuses what has no translation; nothing is
 * executed. Only the code that the function can reach is looked at.
 */
import { ts } from 'ts-morph';
import { ArgumentError } from '../../ir/errors.js';
import { errorAt } from '../error.js';
import type { FunctionNode } from '../values/values.js';
import { bindingAt, functionOf, isReference, type Binding } from './bindings.js';
import { changesTo, runsAtLoad } from './changes.js';
import {
  isBinding,
  LIBRARY_NAMES,
  statementOf,
  WHOLE_LIBRARY,
  type Modules,
  type Target,
} from './modules.js';
import {
  assignedBy,
  enclosingFunction,
  isFunction,
  parse,
  rootOfAccess,
  syntaxError,
  unwrap,
  walk,
} from './syntax.js';
import { outerChange, recursion, unknownName, unsupported } from './unsupported.js';

/** What a name stands for. A `global` is one of JS's own or a part of this library; `given` is a value from `scope`. */
export type Resolution =
  { readonly binding: Binding } | { readonly global: string } | { readonly given: unknown };

/** The resolution of each name that has been checked, and of each `module.name`. */
export const resolutions = new WeakMap<ts.Node, Resolution>();

/** The declarations and statements of each module that must run, in no order. */
export const neededIn = new WeakMap<ts.SourceFile, Set<ts.Node>>();

/** The names that Vite, esbuild, TypeScript, Babel and webpack give to imported modules. */
const MODULE_OBJECT = /^(__vi(te_ssr)?_import_\d+__|import_\w+|\w+_\d+|_[\w$]+)$/;

export interface UnitOptions {
  readonly modules: Modules;
  readonly isGlobal: (name: string) => boolean;
  /** For a function value: what it closes over, and its own name. */
  readonly scope?: Readonly<Record<string, unknown>>;
  readonly ownName?: string;
}

export class Unit {
  /** Whether the function uses `nx` or `op`, and so takes whole arrays. */
  usesLibrary = false;
  /** The values from `scope` that it uses. */
  readonly given = new Set<unknown>();
  readonly #calls = new Map<FunctionNode, Map<FunctionNode, ts.Node>>();
  readonly #pending: ts.Node[] = [];
  readonly #seen = new Set<Binding>();

  /** `entry` is a function expression, or the declaration of a function in a module. */
  constructor(
    readonly entry: FunctionNode | Binding,
    readonly options: UnitOptions,
  ) {
    if ('scope' in entry) this.#need(entry);
    else this.#pending.push(entry);
    for (let root = this.#pending.pop(); root; root = this.#pending.pop())
      walk(root, (node) => this.#check(node));
    const done = new Set<FunctionNode>();
    for (const caller of this.#calls.keys()) this.#refuseCycles(caller, new Set(), done);
  }

  /** The function's syntax, unless a call makes it. */
  get syntax(): FunctionNode | undefined {
    return 'scope' in this.entry ? functionOf(this.entry) : this.entry;
  }

  #include(node: ts.Node): void {
    const source = node.getSourceFile();
    const needed = neededIn.get(source) ?? new Set();
    if (!needed.has(node)) this.#pending.push(node);
    neededIn.set(source, needed.add(node));
  }

  /** A module-level name needs its declaration, and the top-level statements that fill it in. */
  #need(binding: Binding): void {
    if (this.#seen.has(binding)) return;
    this.#seen.add(binding);
    const statement = statementOf(binding.declaration);
    const ambient =
      ts.getCombinedModifierFlags(binding.declaration as ts.Declaration) & ts.ModifierFlags.Ambient;
    if (ambient) throw unknownName(binding.declaration, binding.name, false);
    this.#include(ts.isVariableStatement(statement) ? binding.declaration : statement);
    for (const change of changesTo(binding)) {
      // Translated code cannot read a function's properties, so only a new value for its name matters.
      if (functionOf(binding) && !assignedBy(change).some(ts.isIdentifier)) continue;
      if (!runsAtLoad(change)) throw outerChange(change, binding.name);
      const owner = statementOf(change);
      if (!ts.isVariableStatement(owner)) this.#include(owner);
      else this.#include(ts.findAncestor(change, (node) => node.parent === owner.declarationList)!);
    }
  }

  #check(node: ts.Node): boolean {
    if (
      ts.isTypeNode(node) ||
      ts.isInterfaceDeclaration(node) ||
      ts.isTypeAliasDeclaration(node) ||
      ts.isTypeParameterDeclaration(node)
    )
      return false;
    const refusal = unsupported(node);
    if (refusal) throw refusal;
    // What is thrown is never looked at: the run fails.
    if (ts.isThrowStatement(node)) return false;
    if (ts.isCallExpression(node) && unwrap(node) !== node) return !this.#pending.push(unwrap(node));
    for (const place of assignedBy(node)) this.#checkAssignment(node, place);
    if (ts.isIdentifier(node) && isReference(node)) this.#resolve(node);
    return true;
  }

  #checkAssignment(node: ts.Node, place: ts.Expression): void {
    const root = rootOfAccess(place);
    if (!ts.isIdentifier(root)) return;
    const binding = bindingAt(root);
    if (!binding || (ts.isSourceFile(binding.scope) && !runsAtLoad(node)))
      throw outerChange(node, place === root ? root.text : place.getText());
    if (place !== root) return;
    if (ts.getCombinedNodeFlags(binding.declaration) & ts.NodeFlags.Const)
      throw errorAt(node, `"${root.text}" is a constant.`, 'Declare it with let.');
    binding.assigned = true;
  }

  #resolve(identifier: ts.Identifier): void {
    const binding = bindingAt(identifier);
    const { parent } = identifier;
    if (!binding) {
      if (ts.findAncestor(parent, ts.isEnumMember))
        throw errorAt(identifier, 'an enum member must be a literal.', 'Write its value out.');
      const known = this.#free(identifier.text);
      const member =
        ts.isPropertyAccessExpression(parent) && MODULE_OBJECT.test(identifier.text) ? parent : undefined;
      const [node, name] = known || !member ? [identifier, identifier.text] : [member, member.name.text];
      const resolution = known ?? this.#free(name);
      if (!resolution && name === this.options.ownName) throw recursion(node);
      if (!resolution) throw unknownName(node, name, this.options.scope !== undefined);
      return this.#record(node, resolution);
    }
    binding.captured ||= !isFunction(binding.scope)
      ? enclosingFunction(identifier) !== enclosingFunction(binding.scope)
      : enclosingFunction(identifier) !== binding.scope;
    let node: ts.Node = identifier;
    let target: Target | undefined = this.options.modules.follow(binding);
    while (typeof target === 'object' && !isBinding(target)) {
      const access: ts.Node = node.parent;
      if (!ts.isPropertyAccessExpression(access))
        throw errorAt(
          node,
          'a module cannot be used as a value.',
          'Name one of its exports, as in module.name.',
        );
      [node, target] = [access, this.options.modules.exportOf(target, access.name.text)];
    }
    if (target === WHOLE_LIBRARY) {
      const name = ts.isPropertyAccessExpression(parent) ? parent.name.text : '';
      if (!LIBRARY_NAMES.has(name))
        throw errorAt(
          node,
          'this part of the library cannot be translated.',
          `These can: ${[...LIBRARY_NAMES].join(', ')}.`,
        );
      [node, target] = [parent, name];
    }
    if (!target)
      throw errorAt(node, 'the module has no such export.', 'Export it there, or correct the name.');
    this.#record(node, typeof target === 'string' ? { global: target } : { binding: target });
  }

  #free(name: string): Resolution | undefined {
    const { scope = {}, isGlobal } = this.options;
    if (Object.hasOwn(scope, name)) return { given: scope[name] };
    return isGlobal(name) ? { global: name } : undefined;
  }

  #record(node: ts.Node, resolution: Resolution): void {
    resolutions.set(node, resolution);
    if ('given' in resolution) this.given.add(resolution.given);
    if ('global' in resolution) this.usesLibrary ||= LIBRARY_NAMES.has(resolution.global);
    if (!('binding' in resolution)) return;
    if (ts.isSourceFile(resolution.binding.scope)) this.#need(resolution.binding);
    const callee = functionOf(resolution.binding);
    for (let caller = enclosingFunction(node); callee && caller; caller = enclosingFunction(caller))
      this.#calls.set(caller, (this.#calls.get(caller) ?? new Map()).set(callee, node));
  }

  #refuseCycles(caller: FunctionNode, path: Set<FunctionNode>, done: Set<FunctionNode>): void {
    if (done.has(caller)) return;
    path.add(caller);
    for (const [callee, site] of this.#calls.get(caller) ?? []) {
      if (path.has(callee)) throw recursion(site);
      this.#refuseCycles(callee, path, done);
    }
    path.delete(caller);
    done.add(caller);
  }
}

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
    const value = ts.isExpressionStatement(statement) ? unwrap(statement.expression) : statement;
    const node = ts.isObjectLiteralExpression(value) ? value.properties[0] : value;
    const refusal = unsupported(node);
    if (refusal) throw refusal;
    if (isFunction(node) && (!ts.isFunctionDeclaration(node) || node.name)) return node;
  }
  throw new ArgumentError(
    `the function${fn.name && ` "${fn.name}"`} has no source to translate: it is built in, or bound. Wrap it, as in (x) => Math.sin(x).`,
  );
}
