/** Loops that carry a value. */
import { Tensor, tensorType } from '../../../ir/index.js';
import {
  activeRecorder,
  discardSubgraph,
  finishSubgraph,
  recordControl,
  withRecorder,
  type Recorder,
} from '../../../trace/index.js';
import { constantOf, NDArray } from '../../array/ndarray.js';
import { minus, plus, sizeArray, toSize, type Size, type SizeLike } from '../../array/sizes.js';
import {
  arraysOf,
  handlesOf,
  readCondition,
  requireFunctions,
  valueTypes,
  type Arrays,
  type LeafType,
  type Like,
} from './flat-tree.js';
import { Carry, type Body, type Iteration } from './carry.js';

/** Adds the two inputs with which a Loop's body begins, and gives the number of the iteration. */
export function beginIteration(recorder: Recorder): NDArray {
  const iteration = recorder.input(tensorType('int64', []));
  recorder.input(tensorType('bool', []));
  return new NDArray(iteration);
}

/** A loop ends after a count, or when its condition is false: `first` before the loop, `again` after each iteration. */
type Termination = { readonly count: Size } | { readonly first: NDArray; readonly again: NDArray };

/** Records a Loop. Its results are the last carry, then the arrays of `collected`, stacked as `stacked` says. */
export function recordLoop(
  carry: Carry,
  { recorder, carried }: Body<unknown>,
  termination: Termination,
  collected: readonly NDArray[] = [],
  stacked: readonly LeafType[] = [],
): NDArray[] {
  const types = [...carry.types, ...stacked];
  if (types.length === 0) {
    discardSubgraph(recorder.graph);
    return [];
  }
  const counted = 'count' in termination;
  const body = finishSubgraph(recorder, [
    counted ? recorder.graph.inputs[1] : termination.again.handle,
    ...handlesOf([...carried, ...collected]),
  ]);
  const limits = counted
    ? [sizeArray(termination.count).handle, Tensor.scalar('bool', true)]
    : [undefined, termination.first.handle];
  return arraysOf(
    types,
    recordControl('Loop', [...limits, ...handlesOf(carry.initial)], { body }, valueTypes(types)),
  );
}

/**
 * Applies `bodyFn` to a value for as long as `condFn` holds of it. The value is an array, or a list or record of them;
 * its sizes may change from iteration to iteration, but not its form, dtypes or ranks. When traced, it is one Loop node.
 *
 * @example
 * nx.whileLoop((x) => x.sum().lt(100), (x) => x.mul(2), start);
 */
export function whileLoop<State>(
  condFn: (state: Arrays<State>) => NDArray | boolean,
  bodyFn: (state: Arrays<State>) => Like<State>,
  init: State,
): Arrays<State> {
  requireFunctions({ condFn, bodyFn });
  const carry = new Carry(init, bodyFn);
  const stateOf = (arrays: readonly NDArray[]): Arrays<State> => carry.build(arrays) as Arrays<State>;
  const holds = (arrays: readonly NDArray[]): NDArray => readCondition(condFn(stateOf(arrays)));
  const iteration: Iteration<unknown> = (recorder, enter) => {
    beginIteration(recorder);
    return { next: bodyFn(enter() as Arrays<State>) };
  };
  if (!activeRecorder()) {
    carry.settle(iteration);
    let state = carry.initial;
    while (holds(state).item()) state = carry.read(bodyFn(stateOf(state)));
    return stateOf(state);
  }
  const body = carry.trace(iteration);
  const first = holds(carry.initial);
  if (constantOf(first)?.numbers()[0] === 0) {
    discardSubgraph(body.recorder.graph);
    return stateOf(carry.initial);
  }
  const again = withRecorder(body.recorder, () => holds(body.carried));
  return stateOf(recordLoop(carry, body, { first, again }));
}

/**
 * Applies `bodyFn` to a value for each `i` from `lower` up to but not including `upper`. The bounds may be traced, and
 * `i` is an int64 scalar. When traced, it is one Loop node however many iterations it makes.
 *
 * @example
 * nx.foriLoop(0, x.dim(0), (i, total) => total.add(x.slice(i)), 0);
 */
export function foriLoop<State>(
  lower: SizeLike,
  upper: SizeLike,
  bodyFn: (i: NDArray, state: Arrays<State>) => Like<State>,
  init: State,
): Arrays<State> {
  requireFunctions({ bodyFn });
  const [from, to] = [toSize(lower), toSize(upper)];
  const carry = new Carry(init, bodyFn);
  const stateOf = (arrays: readonly NDArray[]): Arrays<State> => carry.build(arrays) as Arrays<State>;
  const iteration: Iteration<unknown> = (recorder, enter) => ({
    next: bodyFn(sizeArray(plus(beginIteration(recorder), from)), enter() as Arrays<State>),
  });
  if (!activeRecorder()) {
    carry.settle(iteration);
    let state = carry.initial;
    for (let i = Number(from); i < Number(to); i++) state = carry.read(bodyFn(sizeArray(i), stateOf(state)));
    return stateOf(state);
  }
  const [body, count] = [carry.trace(iteration), minus(to, from)];
  if (typeof count !== 'number' || count > 0) return stateOf(recordLoop(carry, body, { count }));
  discardSubgraph(body.recorder.graph);
  return stateOf(carry.initial);
}
