/** Finds the nodes that hold, as a constant, a size which an edit sets free. */
import { elementsOf, fromFront } from '../../analysis/index.js';
import {
  cloneModel,
  formatName,
  formatShape,
  OnnxArrayError,
  PRODUCER_NAME,
  range,
  ShapeError,
  warnOnce,
  type IrModel,
  type Node,
  type Shape,
} from '../../ir/index.js';
import { attributesOf, type ByOperator } from '../../ops/index.js';
import { inlineCalls, nodesUnder } from '../../trace/index.js';

/** Which of the first axes of `shape` the numbers in `target` stand for. A 0 or a computed size follows its axis. */
function coveredBy(target: Shape, shape: Shape): number[] {
  const covered: number[] = [];
  let [axis, have, wanted] = [0, 1, 1];
  for (const size of target) {
    if (typeof size !== 'number' || size === 0) {
      if (have === wanted) axis++;
      continue;
    }
    wanted *= size;
    if (have === wanted && shape[axis] === 1) covered.push(axis++);
    for (; have < wanted && typeof shape[axis] === 'number'; axis++) {
      have *= shape[axis] as number;
      covered.push(axis);
    }
  }
  return covered;
}

/** For each operator: the axes of its first input, which had `shape`, whose size it holds. */
const HELD_AXES: ByOperator<(node: Node, shape: Shape) => number[]> = {
  Reshape(node, shape) {
    const target = elementsOf(node.inputs[1]) ?? [];
    if (target.length > 0 && target.every((size) => typeof size === 'number' && size > 0))
      return range(shape.length);
    // Computed sizes may reorder or merge axes, so only the numbers at either end tell which axis they stand for.
    const isOpen = (size: Shape[number]): boolean => typeof size !== 'number' || size < 0;
    const [first, last] = [target.findIndex(isOpen), target.findLastIndex(isOpen)];
    if (first < 0) return coveredBy(target, shape);
    const front = coveredBy(target.slice(0, first), shape);
    const back = coveredBy(target.slice(last + 1).reverse(), shape.toReversed());
    const held = front.concat(back.map((axis) => shape.length - 1 - axis));
    // A 1 may as well be a new axis, beside a size that is read from the array.
    return held.filter((axis) => shape[axis] !== 1 || target.every((size) => typeof size === 'number'));
  },
  // Fixing the size of a picture is what a Resize is for, but no model means to resize its batch.
  Resize: (node, shape) =>
    !node.attributes.has('axes') && elementsOf(node.inputs[3])?.[0] === shape[0] ? [0] : [],
  Split: (node, shape) =>
    node.inputs[1]?.constant || node.attributes.has('split')
      ? [fromFront(attributesOf(node).int('axis', 0), shape.length)]
      : [],
};

/** The nodes of a copy in which calls are inlined and shapes inferred. */
function inferredNodes(model: IrModel, infer: (model: IrModel) => void): Node[] {
  const copy = cloneModel(model);
  inlineCalls(copy);
  // With a name, inference shows where a size goes.
  copy.graph.inputs.forEach((input, i) => {
    if (input.type?.kind !== 'tensor') return;
    input.type = {
      ...input.type,
      shape: input.shape?.map((size, axis) => size ?? `size ${axis} of input ${i}`),
    };
  });
  infer(copy);
  return nodesUnder(copy.graph);
}

const isFreed = (old: Shape | undefined, now: Shape | undefined, axis: number): boolean =>
  typeof old?.[axis] === 'number' && typeof now?.[axis] !== 'number';

/**
 * Refuses an edit from `original` to `edited`, which differ only in the shapes of their inputs, if a node would go on
 * using the old size. Such a model fails, or mixes the rows of a batch, at any other size.
 */
export function checkFreedSizes(original: IrModel, edited: IrModel, infer: (model: IrModel) => void): void {
  const freed = original.graph.inputs.find(({ shape }, i) =>
    shape?.some((size, axis) => Number(size) >= 0 && isFreed(shape, edited.graph.inputs[i].shape, axis)),
  );
  if (!freed) return;
  let before: Node[];
  try {
    before = inferredNodes(original, infer);
  } catch (error) {
    // A model that did not fit its old sizes cannot have relied on them.
    if (error instanceof OnnxArrayError) return;
    throw error;
  }
  inferredNodes(edited, infer).forEach((node, i) => {
    const [old, now] = [before[i].inputs[0]?.shape, node.inputs[0]?.shape];
    // An axis that has only become unknown may still have its old size: inference loses track of some.
    const axis = old && now && HELD_AXES[node.op!]?.(node, old).find((each) => isFreed(old, now, each));
    if (axis === undefined) return;
    const name = node.name || node.outputs[0].name;
    const fault =
      `the ${node.opType}${name ? ` ${formatName(name)}` : ''} holds the size ${old![axis]} of axis ${axis} of its input ` +
      `${formatShape(old!)} as a constant, so the model would fail or be wrong at another size. ` +
      'Export it again with that size dynamic, or give it its old size.';
    if (typeof now![axis] === 'string') throw new ShapeError(fault);
    warnOnce(`setInputShapes: if it depends on the freed size, ${fault}`);
  });
  if (original.producerName === PRODUCER_NAME)
    warnOnce(
      `setInputShapes: this model was compiled for fixed sizes of ${formatName(freed.name!)}, which may have become ` +
        'constants, as in x.dim(0) or a mean. Compile it again with a name for the size that is to be free.',
    );
}
