/** The values of variables. One that is never assigned needs no cell. */
import type { ts } from 'ts-morph';
import type { Outcome } from '../flow/branch.js';
import { bindingsOf, type Binding } from '../source/bindings.js';
import { readCell, writeCell } from '../values/cells.js';
import { context, refuse } from '../values/context.js';
import type { Cell, FunctionNode, Value } from '../values/values.js';

export class Environment {
  readonly #values = new Map<Binding, Value>();
  readonly #cells = new Map<Binding, Cell>();

  constructor(
    readonly scope: ts.Node,
    readonly parent?: Environment,
  ) {
    for (const binding of bindingsOf(scope).values()) {
      if (binding.assigned) this.#cells.set(binding, context().cell(undefined));
    }
  }

  #home(binding: Binding): Environment {
    return this.scope === binding.scope ? this : this.parent!.#home(binding);
  }

  get(binding: Binding): Value {
    const home = this.#home(binding);
    const cell = home.#cells.get(binding);
    if (cell) return readCell(cell) as Value;
    if (!home.#values.has(binding))
      refuse(`"${binding.name}" is used before its declaration.`, 'Move the declaration up.');
    return home.#values.get(binding);
  }

  set(binding: Binding, value: Value): void {
    const home = this.#home(binding);
    const cell = home.#cells.get(binding);
    if (cell) writeCell(cell, value);
    else home.#values.set(binding, value);
  }

  /** Ends the scope, so that branches need not merge its variables. */
  close(): void {
    for (const [binding, cell] of this.#cells) {
      if (binding.captured) continue;
      cell.dead = true;
      context().state.delete(cell);
    }
  }
}

export function inScope<T>(
  scope: ts.Node,
  parent: Environment | undefined,
  body: (env: Environment) => T,
): T {
  const env = new Environment(scope, parent);
  const result = body(env);
  env.close();
  return result;
}

/** Expressions and statements hold each other, so each part of the evaluator reaches the others through this. */
export interface Evaluator {
  expression(node: ts.Expression, env: Environment): Value;
  statement(node: ts.Statement, env: Environment): Outcome;
  /** The value of a function that is written in `env`. */
  closure(node: FunctionNode, env: Environment | undefined): Value;
  /** The value of a name, or of a member of a module, that the checker resolved. */
  name(node: ts.Node, env: Environment): Value;
}
