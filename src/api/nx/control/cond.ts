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
  Bundle,
  either,
  handlesOf,
  readCondition,
  requireFunctions,
  valueTypes,
  type Arrays,
  type Leaf,
  type Like,
} from './bundle.js';
import { reconcile } from './guess.js';

type Branch = () => Bundle;

/** The array for a leaf. A JS scalar takes its dtype from the other branch. */
function settleLeaf(leaf: Leaf, other: Leaf): NDArray {
  if (leaf instanceof NDArray) return leaf;
  return toNDArray(leaf, other instanceof NDArray ? other.dtype : resultType([leaf, other]));
}

/** How many more known conditions a look at a branch that is not taken may pass. It may hold an endless recursion. */
let allowance: number | undefined;
const MAX_CONDITIONS = 100;

/** The leaves of the branch that is not taken. If it fails, the condition is what guards it, and it says nothing. */
function peek(taken: Bundle, branch: Branch): readonly Leaf[] {
  const outermost = allowance === undefined;
  allowance ??= MAX_CONDITIONS;
  try {
    const { recorder, result } = traceSubgraph(branch);
    discardSubgraph(recorder.graph);
    return taken.align(result);
  } catch {
    return taken.leaves;
  } finally {
    if (outermost) allowance = undefined;
  }
}

function runKnown(branch: Branch, other: Branch): unknown {
  if (allowance !== undefined && --allowance < 0)
    throw new LimitError('the branch holds too many conditions.');
  const taken = branch();
  const others = taken.leaves.every((leaf) => leaf instanceof NDArray) ? taken.leaves : peek(taken, other);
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
  const yes = (): Bundle => new Bundle(thenFn(...operands), 'the result of thenFn');
  const no = (): Bundle => new Bundle(elseFn(...operands), 'the result of elseFn');
  const known = condition.isTraced ? constantOf(condition)?.numbers()[0] : condition.item();
  if (known === undefined) return recordIf(condition, [yes, no]) as Arrays<Result>;
  return (known ? runKnown(yes, no) : runKnown(no, yes)) as Arrays<Result>;
}
