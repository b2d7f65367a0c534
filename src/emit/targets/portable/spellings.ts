/** Passes that say the same in fewer of ONNX's operators, as someone who wrote the graph by node would. */
import { elementsOf, isWideFloat } from '../../../analysis/index.js';
import { isInteger, range, sameDim, Tensor, type OpName, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { inputsOf, nodeRule, pattern as p, rule, type Builder, type Pass } from '../../../rewrite/index.js';

const floats = p.any.as('x').where(isWideFloat);
const squareSum = p.ReduceSum(p.Mul(floats, 'x'), p.rest).as('sum');

/** Another reduction of `x`, over the axes of `sum`. */
const reducedAs = (name: OpName, b: Builder, x: Value, { producer }: Value): Value =>
  b.op(name, [x, producer!.inputs[1]], Object.fromEntries(producer!.attributes));

export const norms: Pass = {
  name: 'norms',
  rules: [rule('ReduceL2', p.Sqrt(squareSum), ({ x, sum }, b) => reducedAs('ReduceL2', b, x, sum))],
};

/** The vector of one element that holds an integer scalar, if it can be computed as such with no more nodes. */
function asVector(b: Builder, size: Value, depth = 0): Value | undefined {
  if (size.constant) return b.unsqueeze(size, [0]);
  const node = size.producer;
  if (!node || size.shape?.length !== 0 || depth > MAX_DEPTH) return undefined;
  const [source, index] = inputsOf(node);
  if (node.is('Gather') && source.shape?.length === 1 && index.constant)
    return b.again(node, [source, b.unsqueeze(index, [0])]);
  if (size.useCount > 1 || !node.isOneOf(['Add', 'Sub', 'Mul', 'Div', 'Min', 'Max'])) return undefined;
  const operands = inputsOf(node).map((input) => asVector(b, input, depth + 1));
  return operands.includes(undefined) ? undefined : b.again(node, operands);
}

/** Arithmetic on a size is followed this many nodes. */
const MAX_DEPTH = 8;

export const sizes: Pass = {
  name: 'sizes',
  rules: [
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
  ],
};
