/** Loops and branches for rules. */
import {
  cloneNodes,
  Tensor,
  tensorType,
  type Graph,
  type Node,
  type Shape,
  type Value,
  type ValueMap,
} from '../ir/index.js';
import { attributesOf } from '../ops/index.js';
import { Builder } from './builder.js';

/** When a loop ends, and what it carries. */
export interface LoopPlan {
  /** The most iterations, as an int64 of rank 0. */
  readonly iterations?: Value;
  /** Whether to take another iteration, from the state. */
  readonly test?: (b: Builder, state: readonly Value[]) => Value;
  readonly state: readonly Value[];
  /** The shapes that hold in every iteration. By default those that the state starts with. */
  readonly shapes?: readonly (Shape | undefined)[];
}

/** Records a Loop, and gives its last state. */
export function loop(
  b: Builder,
  { iterations, test, state, shapes }: LoopPlan,
  step: (b: Builder, state: readonly Value[], iteration: Value) => readonly Value[],
): readonly Value[] {
  const body = b.subgraph();
  const types = state.map(({ dtype, shape }, i) => tensorType(dtype, shapes ? shapes[i] : shape));
  const iteration = body.input(tensorType('int64', []));
  const going = body.input(tensorType('bool', []));
  const next = step(
    body,
    types.map((type) => body.input(type)),
    iteration,
  );
  body.graph.outputs = [test?.(body, next) ?? going, ...next];
  const start = test?.(b, state) ?? Tensor.scalar('bool', true);
  const last = b.opMulti('Loop', [iterations, start, ...state], { body: body.graph }, state.length);
  last.forEach((value, i) => (value.type = types[i]));
  return last;
}

/** Records the values of one side of a branch. */
export type Branch = (b: Builder) => readonly Value[];

/** Records an If. Both sides give values of the same types. */
export function branch(b: Builder, test: Value, then: Branch, otherwise: Branch): readonly Value[] {
  const [then_branch, else_branch] = [then, otherwise].map((side) => {
    const body = b.subgraph();
    body.graph.outputs = side(body);
    return body.graph;
  });
  return b.opMulti('If', [test], { then_branch, else_branch }, then_branch.outputs.length);
}

/** The graph that an If runs for a condition. */
export const branchOf = (node: Node, condition: boolean): Graph =>
  attributesOf(node).graph(condition ? 'then_branch' : 'else_branch');

/** Sparse initializers cannot move to another graph. */
export const canSplice = ({ initializers }: Graph): boolean =>
  [...initializers].every((value) => value.constant);

/** Copies a branch in front of its If, and gives the results. */
export function splice(b: Builder, node: Node, branch: Graph): Value[] {
  const copies: ValueMap = new Map(
    Array.from(branch.initializers, (value) => [value, b.constant(value.constant!)]),
  );
  cloneNodes(branch.nodes, node.graph, copies, node);
  return branch.outputs.map((output) => copies.get(output) ?? output);
}
