/** Choosing which of two computations runs. */
import { LimitError } from '../../../ir/index.js';
import {
  discardSubgraph,
  finishSubgraph,
  recordControl,
  traceSubgraph,
  withRecorder,
  type Recorder,
} from '../../../trace/index.js';
import { cast, resultType, toNDArray } from '../../array/coerce.js';
import { constantOf, NDArray } from '../../array/ndarray.js';
import {
  arraysOf,
  FlatTree,
  either,
  handlesOf,
  readCondition,
  requireFunctions,
  valueTypes,
  type Arrays,
  type Leaf,
  type Like,
} from './flat-tree.js';
import { reconcile } from './carry.js';

type Branch = () => FlatTree;

/** The array for a leaf. A JS scalar takes its dtype from the other branch. */
function settleLeaf(leaf: Leaf, other: Leaf): NDArray {
  if (leaf instanceof NDArray) return leaf;
  return toNDArray(leaf, other instanceof NDArray ? other.dtype : resultType([leaf, other]));
}

/**
 * A branch that is not taken is traced only for its dtypes, and may hold a recursion that only the condition would have
 * ended. So that trace may pass only so many more constant conditions.
 */
let conditionsLeft: number | undefined;
const MAX_CONDITIONS = 100;

/**
 * The leaves of the branch that is not taken, from which JS scalars in the other get their dtypes. The condition may
 * be there to keep that branch from failing, so an error in it is ignored.
 */
function traceUntaken(taken: FlatTree, branch: Branch): readonly Leaf[] {
  const outermost = conditionsLeft === undefined;
  conditionsLeft ??= MAX_CONDITIONS;
  try {
    const { recorder, result } = traceSubgraph(branch);
    discardSubgraph(recorder.graph);
    return taken.align(result);
  } catch {
    return taken.leaves;
  } finally {
    if (outermost) conditionsLeft = undefined;
  }
}

function runKnown(branch: Branch, other: Branch): unknown {
  if (conditionsLeft !== undefined && --conditionsLeft < 0)
    throw new LimitError('the branch holds too many conditions.');
  const taken = branch();
  const others = taken.leaves.every((leaf) => leaf instanceof NDArray)
    ? taken.leaves
    : traceUntaken(taken, other);
  return taken.build(taken.leaves.map((leaf, i) => settleLeaf(leaf, others[i])));
}

function recordIf(condition: NDArray, branches: readonly Branch[]): unknown {
  const recorders: Recorder[] = [];
  let recorded = false;
  try {
    const [first, second] = branches.map((branch) => {
      const { recorder, result } = traceSubgraph(branch);
      recorders.push(recorder);
      return result;
    });
    const others = first.align(second);
    if (others.length === 0) return first.build([]);
    const yes = withRecorder(recorders[0], () =>
      first.leaves.map((leaf, i) => {
        const [array, other] = [settleLeaf(leaf, others[i]), others[i]];
        return other instanceof NDArray ? cast(array, reconcile(array.dtype, other.dtype)) : array;
      }),
    );
    const no = withRecorder(recorders[1], () =>
      others.map((leaf, i) => {
        const reconciled = leaf instanceof NDArray && reconcile(leaf.dtype, yes[i].dtype) === yes[i].dtype;
        return first.fit(i, reconciled ? cast(leaf, yes[i].dtype) : leaf, yes[i], second.what);
      }),
    );
    const types = yes.map((array, i) => either(array, no[i]));
    const graphs = {
      then_branch: finishSubgraph(recorders[0], handlesOf(yes)),
      else_branch: finishSubgraph(recorders[1], handlesOf(no)),
    };
    const outputs = recordControl('If', [condition.handle], graphs, valueTypes(types));
    recorded = true;
    return first.build(arraysOf(types, outputs));
  } finally {
    if (!recorded) for (const recorder of recorders) discardSubgraph(recorder.graph);
  }
}

/**
 * The result of one of two functions, of which only one runs. Both are called with `operands` and may use any array
 * around them. Their results must agree in form, dtypes and ranks. A traced condition makes an If node.
 *
 * @example
 * nx.cond(x.sum().gt(0), () => x.mul(2), () => x.neg());
 */
export function cond<Result, Operands extends unknown[]>(
  predicate: NDArray | boolean | number,
  thenFn: (...operands: Operands) => Result,
  elseFn: (...operands: Operands) => Like<Result>,
  ...operands: Operands
): Arrays<Result> {
  requireFunctions({ thenFn, elseFn });
  const condition = readCondition(predicate);
  const yes = (): FlatTree => new FlatTree(thenFn(...operands), 'the result of thenFn');
  const no = (): FlatTree => new FlatTree(elseFn(...operands), 'the result of elseFn');
  const known = condition.isTraced ? constantOf(condition)?.numbers()[0] : condition.item();
  if (known === undefined) return recordIf(condition, [yes, no]) as Arrays<Result>;
  return (known ? runKnown(yes, no) : runKnown(no, yes)) as Arrays<Result>;
}
