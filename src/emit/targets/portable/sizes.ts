/** Dynamic shapes with little or no arithmetic on sizes, which some consumers cannot do at all. */
import { elementsOf, isScalarOf, numbersOf } from '../../../analysis/index.js';
import { isInteger, range, sameDim, sameShape, Tensor, type Shape, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { inputsOf, nodeRule, pattern as p, rule, type Builder, type Pass } from '../../../rewrite/index.js';

/** The vector of one element that holds an integer scalar, if it can be computed as such with no more nodes. */
function asVector(b: Builder, size: Value, depth = 0): Value | undefined {
  if (size.constant) return b.unsqueeze(size, [0]);
  const node = size.producer;
  if (!node || size.shape?.length !== 0 || depth > MAX_DEPTH) return undefined;
  const [source, index] = inputsOf(node);
  if (node.is('Gather') && source.shape?.length === 1 && index.constant)
    return b.again(node, [source, b.unsqueeze(index, [0])]);
  if (size.useCount > 1 || !node.isOneOf(['Add', 'Sub', 'Mul', 'Div', 'Mod', 'Min', 'Max'])) return undefined;
  const operands = inputsOf(node).map((input) => asVector(b, input, depth + 1));
  return operands.includes(undefined) ? undefined : b.again(node, operands);
}

/** Arithmetic on a size is followed this many nodes. */
const MAX_DEPTH = 8;

/** The axes of size 1 that `long` has beyond those of `short`, if the two differ in nothing else. */
function extraAxes(long: Shape, short: Shape): number[] | undefined {
  const extra: number[] = [];
  for (const [axis, dim] of long.entries())
    if (!sameDim(dim, short[axis - extra.length] ?? null)) extra.push(axis);
  const fits = extra.length === long.length - short.length && extra.every((axis) => long[axis] === 1);
  return fits && extra.length > 0 ? extra : undefined;
}

/** The sizes that a value picks from a Shape. */
function pickedSizes({ producer, shape }: Value): { from: Value; axes: number[] } | undefined {
  if (!producer?.is('Gather') || shape?.length !== 1) return undefined;
  const [from, index] = inputsOf(producer);
  const axes = from.producer?.is('Shape') ? numbersOf(index) : undefined;
  return axes && { from, axes };
}

const sizeOfX = p.Gather(p.Shape('x').shared(), p.constant).shared().as('size');

export const sizes: Pass = {
  name: 'sizes',
  rules: [
    // These operators need no target, and so no 0 in one, which jax-js refuses.
    nodeRule('reshape without a target', ['Reshape'], ([x, target], b, { outputs: [{ shape }] }) => {
      if (!x.shape || !shape || shape.filter((dim) => typeof dim !== 'number').length < 2) return undefined;
      const [added, dropped] = [extraAxes(shape, x.shape), extraAxes(x.shape, shape)];
      if (added) return b.unsqueeze(x, added);
      if (dropped) return b.squeeze(x, dropped);
      const keepsRows = shape.length === 2 && sameDim(shape[0], x.shape[0] ?? null);
      return keepsRows && elementsOf(target)?.[1] === -1 ? b.op('Flatten', [x], { axis: 1 }) : undefined;
    }),

    // No array is empty, so one size can be left to the runtime.
    nodeRule('one size left open', ['Reshape'], ([x, target], b, node) => {
      const [wanted, { shape }] = [elementsOf(target), node.outputs[0]];
      if (!wanted || !shape || (target.constant && !wanted.includes(0))) return undefined;
      const isOpen = (axis: number): boolean => typeof shape[axis] !== 'number';
      const copies = (axis: number): boolean =>
        sameDim(shape[axis], x.shape?.[axis] ?? null) ||
        (wanted[axis] === 0 && !attributesOf(node).flag('allowzero'));
      // Some consumers misread the 0 that copies a size, so it is the last resort.
      const open = range(shape.length).filter(isOpen);
      const left = open.length === 1 ? open : open.filter((axis) => !copies(axis));
      if (left.length > 1 || shape.includes(0) || (target.constant && open.length > 1)) return undefined;
      const fixed = shape.map((size, axis) =>
        left.includes(axis) ? -1 : isOpen(axis) ? 0 : (size as number),
      );
      return b.op('Reshape', [x, Tensor.ints(fixed)]);
    }),

    nodeRule('size as a vector', ['Unsqueeze'], ([size], b, { outputs: [vector] }) =>
      isInteger(size.dtype) && vector.shape?.length === 1 ? asVector(b, size) : undefined,
    ),

    nodeRule('neighbouring sizes', ['Concat'], (parts, b, node) => {
      if (node.outputs[0].shape?.length !== 1) return undefined;
      const picks = parts.map(pickedSizes);
      const at = picks.findIndex((pick, i) => pick && pick.from === picks[i + 1]?.from);
      if (at < 0) return undefined;
      const both = b.op('Gather', [picks[at]!.from, picks[at]!.axes.concat(picks[at + 1]!.axes)]);
      return b.join(...parts.toSpliced(at, 2, both));
    }),

    // What the graph computes, such as a selection, may well be empty.
    rule('no empty input', p.Max(sizeOfX, p.constant.as('least')), ({ x, size, least }, _, { value }) =>
      !x.producer && isScalarOf(least, 1) && sameShape(size.shape, value.shape) ? size : undefined,
    ),
  ],
};
