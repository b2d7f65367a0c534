/** Puts the parts of the evaluator together, and adds functions and modules. */
import { ts } from 'ts-morph';
import { land, RETURN, type Outcome } from '../flow/branch.js';
import { globalValue } from '../library/globals.js';
import { newArray } from '../library/iterate.js';
import type { Binding } from '../source/bindings.js';
import { meanings, neededIn, type Unit } from '../source/unit.js';
import { recursion } from '../source/unsupported.js';
import { negate } from '../values/arithmetic.js';
import { toNumber } from '../values/coerce.js';
import { machine, using } from '../values/machine.js';
import { Callable, type FunctionNode, type Value } from '../values/values.js';
import { bind, orDefault } from './assign.js';
import { Environment, inScope, type Evaluator } from './environment.js';
import { evaluateExpression } from './expressions.js';
import { Outside } from './outside.js';
import { sortKeyOf } from './sort-key.js';
import { declare, executeStatement, hoist } from './statements.js';

/** A function may be entered this often at once, as a helper that takes callbacks is. More is recursion. */
const MOST_ENTRIES = 8;

export class Interpreter implements Evaluator {
  readonly #modules = new Map<ts.Node, Environment>();
  readonly #outside: Outside;

  /** `unitFor` gives the checked syntax of a function from `scope`. */
  constructor(unitFor: (fn: object) => Unit) {
    this.#outside = new Outside((fn) => this.entryOf(unitFor(fn)));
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
    return this.#outside.value(value);
  }

  name(node: ts.Node, env: Environment): Value {
    const meaning = meanings.get(node)!;
    if ('global' in meaning) return globalValue(meaning.global);
    if ('given' in meaning) return this.given(meaning.given);
    return ts.isSourceFile(meaning.binding.scope)
      ? this.#ofModule(meaning.binding)
      : env.get(meaning.binding);
  }

  closure(node: FunctionNode, env: Environment | undefined): Value {
    const enter = <T>(args: readonly Value[], body: (own: Environment) => T): T => {
      const { calls, site } = machine();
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
        ? land(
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
    const current = machine();
    const { recorder, failed, site } = current;
    return using(
      { state: new Map([[failed, false]]), lanes: [], guards: [], watchers: [], unrolled: 1, site },
      () =>
        recorder.atTop(() => {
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
