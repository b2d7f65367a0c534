/** Puts the parts of the evaluator together, and adds functions and modules. */
import { ts } from 'ts-morph';
import { joinExits, RETURN, type Outcome } from '../flow/branch.js';
import { globalValue } from '../library/globals.js';
import { newArray } from '../library/iterate.js';
import type { Binding } from '../source/bindings.js';
import { neededIn, resolutions, type Unit } from '../source/unit.js';
import { recursion } from '../source/unsupported.js';
import { negate } from '../values/arithmetic.js';
import { toNumber } from '../values/coerce.js';
import { context, using } from '../values/context.js';
import { Callable, type FunctionNode, type Value } from '../values/values.js';
import { bind, orDefault } from './assign.js';
import { Captures } from './captures.js';
import { Environment, inScope, type Evaluator } from './environment.js';
import { evaluateExpression } from './expressions.js';
import { sortKeyOf } from './idioms.js';
import { declare, executeStatement, hoist } from './statements.js';

/** A function may be on the call stack this many times, as a helper that takes callbacks can be. More is recursion. */
const MOST_ENTRIES = 8;

export class Interpreter implements Evaluator {
  readonly #modules = new Map<ts.Node, Environment>();
  readonly #captures: Captures;

  /** `unitFor` gives the checked syntax of a function from `scope`. */
  constructor(unitFor: (fn: object) => Unit) {
    this.#captures = new Captures((fn) => this.entryOf(unitFor(fn)));
  }

  expression(node: ts.Expression, env: Environment): Value {
    return evaluateExpression(this, node, env);
  }

  statement(node: ts.Statement, env: Environment): Outcome {
    return executeStatement(this, node, env);
  }

  entryOf({ entry }: Unit): Value {
    return 'scope' in entry ? this.#ofModule(entry) : this.closure(entry, undefined);
  }

  /** A value from outside the source. */
  given(value: unknown): Value {
    return this.#captures.value(value);
  }

  name(node: ts.Node, env: Environment): Value {
    const resolution = resolutions.get(node)!;
    if ('global' in resolution) return globalValue(resolution.global);
    if ('given' in resolution) return this.given(resolution.given);
    return ts.isSourceFile(resolution.binding.scope)
      ? this.#ofModule(resolution.binding)
      : env.get(resolution.binding);
  }

  closure(node: FunctionNode, env: Environment | undefined): Value {
    const enter = <T>(args: readonly Value[], body: (own: Environment) => T): T => {
      const { calls, site } = context();
      if (calls.filter((open) => open === node).length >= MOST_ENTRIES) throw recursion(site);
      return using({ calls: [...calls, node], site }, () =>
        inScope(node, env, (own) => {
          hoist(this, own);
          node.parameters.forEach(({ name, initializer, dotDotDotToken }, i) =>
            bind(
              this,
              name,
              dotDotDotToken ? newArray(args.slice(i)) : orDefault(this, args[i], initializer, own),
              own,
            ),
          );
          return body(own);
        }),
      );
    };
    const { body } = node;
    const call = (args: readonly Value[]): Value =>
      ts.isBlock(body)
        ? joinExits(
            enter(args, (own) => this.statement(body, own)),
            RETURN,
          ).value
        : enter(args, (own) => this.expression(body, own));
    const sort = sortKeyOf(node);
    if (!sort) return new Callable(call);
    const sortKey = (item: Value): Value => {
      const key = toNumber(enter([item, item], (own) => this.expression(sort.key, own)));
      return sort.descending ? negate(key) : key;
    };
    return new Callable(call, { sortKey });
  }

  #ofModule(binding: Binding): Value {
    const source = binding.scope as ts.SourceFile;
    return (this.#modules.get(source) ?? this.#load(source)).get(binding);
  }

  /** Evaluates what is needed of a module, apart from whatever is in progress. What it makes is then constant. */
  #load(source: ts.SourceFile): Environment {
    const current = context();
    const { builder, failed, site } = current;
    return using(
      { state: new Map([[failed, false]]), lanes: [], guards: [], watchers: [], unrolled: 1, site },
      () =>
        builder.atTop(() => {
          const env = new Environment(source);
          this.#modules.set(source, env);
          hoist(this, env);
          for (const node of [...(neededIn.get(source) ?? [])].sort((a, b) => a.pos - b.pos)) {
            if (ts.isVariableDeclaration(node)) declare(this, node, env);
            else this.statement(node as ts.Statement, env);
          }
          for (const [cell, held] of current.state) if (cell !== failed) current.constants.set(cell, held);
          return env;
        }),
    );
  }
}
