/** Nodes that the optimiser drops or merges, though they do something. */
import { mayBeEmpty, mayBeNegativeZero } from '../../../../analysis/index.js';
import { integerRange, isFloat, isInteger, range, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { canSplice, splice, type Rewrite } from '../../../../rewrite/index.js';
import { anyType, only } from '../row.js';
import { barrier, hazard, isTraced, shield } from './hazard.js';
import { foldedNumbers, isCast, loneNumber, madeBy, readBy, settledBranch, sourceOf } from './view.js';

const addition: Rewrite = ([x, y], b, node) => {
  const subtracts = node.is('Sub');
  if (!subtracts && loneNumber(x) !== undefined) [x, y] = [y, x];
  const c = loneNumber(y);
  if (c === undefined || Math.fround(c) !== 0) return undefined;
  // Adding +0 matters only to -0, and adding -0 to nothing.
  if (
    c === 0 &&
    (b.context.fast || !isTraced(node) || Object.is(c, subtracts ? 0 : -0) || !mayBeNegativeZero(x))
  )
    return undefined;
  return b.op('Sum', [x, subtracts ? b.op('Neg', [y]) : y]);
};

const scaling: Rewrite = ([x, y], b, node) => {
  if (node.is('Mul') && loneNumber(x) !== undefined) [x, y] = [y, x];
  const c = loneNumber(y);
  if (c === undefined || c === 1 || Math.fround(c) !== 1) return undefined;
  return b.op(node.opType, [b.op('Neg', [x]), b.op('Neg', [y])]);
};

const reciprocal: Rewrite = ([one, x], b, node) => {
  if (loneNumber(one) !== 1 || !readBy('Mul', node.outputs[0])) return undefined;
  if (isInteger(x.dtype)) return barrier(b, b.repeat(node, [one, x])[0]);
  const raisesRank = one.shape!.length > (x.shape?.length ?? 0);
  return b.op('Reciprocal', [raisesRank ? b.op('Expand', [x, b.op('Shape', [one])]) : x]);
};

const reshapeToJoinedSizes: Rewrite = ([x, target], b, node) => {
  const joined = mayBeEmpty(x.shape) && sourceOf(target, undefined, (each) => each.is('Add')).producer;
  if (!joined || !joined.is('Concat') || attributesOf(node).flag('allowzero')) return undefined;
  if (!isTraced(node) && !x.shape?.includes(0)) return undefined;
  const sizes = target.symbolic;
  if (!sizes || sizes.includes(-1) || sizes.filter((size) => mayBeEmpty([size])).length < 2) return undefined;
  return b.op('Reshape', [x, b.op('Add', [target, sizes.map(() => 0)])]);
};

const expandToEmpty: Rewrite = ([x, target], b) => {
  const sizes = foldedNumbers(target) ?? target.symbolic ?? [];
  const shape = x.shape ?? [];
  const axes = range(shape.length).filter((axis) => shape[axis] !== 0 && sizes.at(axis - shape.length) === 0);
  if (axes.length === 0) return undefined;
  const zeros = axes.map(() => 0);
  return b.op('Expand', [b.op('Slice', [x, zeros, zeros, axes]), target]);
};

/** Whether an integer is the end of a chain of casts that began with a float. */
function wasFloat(x: Value): boolean {
  const fromFloat = (node: Node): boolean => node.is('Cast') && isFloat(node.inputs[0]!.dtype);
  const { producer } = sourceOf(x, isCast, fromFloat);
  return producer !== undefined && fromFloat(producer);
}

function wraps(x: Value, node: Node): boolean {
  const { dtype } = node.outputs[0];
  if (!isInteger(dtype) || !wasFloat(x)) return false;
  const [from, to] = [integerRange(x.dtype), integerRange(dtype)];
  return from[0] < to[0] || to[1] < from[1];
}

export const ELIMINATION_HAZARDS = [
  hazard('Adding a constant that is 0 as a float32 is dropped.', isFloat, each(['Add', 'Sub'], addition)),
  hazard(
    'Scaling by a constant that is 1 as a float32 is dropped.',
    only('float64'),
    each(['Mul', 'Div'], scaling),
  ),
  hazard('(1 / x) * y becomes y / x.', anyType, { Div: reciprocal }),
  hazard(
    'Relu then Clip fails to load but for float32 and float16.',
    (dtype) => !only('float32', 'float16')(dtype),
    {
      Clip: shield((x, _, index) => index === 0 && madeBy('Relu', x)),
    },
  ),
  hazard('A computed size becomes -1, which an empty array cannot resolve.', anyType, {
    Reshape: reshapeToJoinedSizes,
  }),
  hazard('An Expand from 1 to 0 is dropped.', anyType, { Expand: expandToEmpty }),
  hazard('A Dropout is replaced by its ratio, if a node computes that.', anyType, {
    Dropout: ([x, ratio, training], b, node) =>
      ratio?.producer && (!training || loneNumber(training) === 0) ? b.repeat(node, [x]) : undefined,
  }),
  hazard(
    'A float cast to a wide integer, then to a narrow one, is cast directly and does not wrap.',
    isInteger,
    {
      Cast: shield(wraps),
    },
  ),
  hazard('In some versions, a cast that truncates is dropped before a cast to bool.', isInteger, {
    Cast: shield((x, node) => node.outputs[0].dtype === 'bool' && isTraced(node) && wasFloat(x)),
  }),
  hazard('A settled If that passes on an outer value may lose the node that makes it.', anyType, {
    If(_, b, node) {
      const branch = settledBranch(node);
      const passesOn = ({ producer }: Value): boolean =>
        producer?.is('Identity') === true &&
        producer.inputs[0]!.graph !== branch &&
        !!producer.inputs[0]!.producer;
      return branch?.outputs.some(passesOn) &&
        branch.nodes.every((each) => each.is('Identity')) &&
        canSplice(branch)
        ? splice(b, node, branch)
        : undefined;
    },
  }),
].flat();
