/** Loops and branches for formulas. */
import { Tensor, tensorType, type Shape, type Value } from '../../../ir/index.js';
import { Rewriter } from '../../../trace/index.js';

/** When a loop ends, and what it carries. */
export interface LoopPlan {
  /** The most turns, as an int64 of rank 0. */
  readonly turns?: Value;
  /** Whether to take another turn, from the state. */
  readonly test?: (b: Rewriter, state: readonly Value[]) => Value;
  readonly state: readonly Value[];
  /** The shapes that hold in every turn. By default those that the state starts with. */
  readonly shapes?: readonly (Shape | undefined)[];
}

/** Records a Loop, and gives its last state. */
export function loop(
  b: Rewriter,
  { turns, test, state, shapes }: LoopPlan,
  step: (b: Rewriter, state: readonly Value[], turn: Value) => readonly Value[],
): readonly Value[] {
  const body = new Rewriter(undefined, b);
  const types = state.map(({ dtype, shape }, i) => tensorType(dtype, shapes ? shapes[i] : shape));
  const turn = body.input(tensorType('int64', []));
  const going = body.input(tensorType('bool', []));
  const next = step(
    body,
    types.map((type) => body.input(type)),
    turn,
  );
  body.graph.outputs = [test?.(body, next) ?? going, ...next];
  const start = test?.(b, state) ?? Tensor.scalar('bool', true);
  const last = b.opMulti('Loop', [turns, start, ...state], { body: body.graph }, { outputs: state.length });
  last.forEach((value, i) => (value.type = types[i]));
  return last;
}

/** Records the values of one side of a branch. */
export type Branch = (b: Rewriter) => readonly Value[];

/** Records an If. Both sides give values of the same types. */
export function branch(b: Rewriter, test: Value, then: Branch, otherwise: Branch): readonly Value[] {
  const [then_branch, else_branch] = [then, otherwise].map((side) => {
    const body = new Rewriter(undefined, b);
    body.graph.outputs = side(body);
    return body.graph;
  });
  return b.opMulti('If', [test], { then_branch, else_branch }, { outputs: then_branch.outputs.length });
}
