/** Patterns that onnxruntime's optimiser rewrites wrongly, respelled so that it does not know them. */
import { analysis } from '../../../../analysis/derive.js';
import { mayBeNegativeZero } from '../../../../analysis/floats.js';
import { mayBeEmpty } from '../../../../analysis/index.js';
import {
  integerRange,
  isFloat,
  isInteger,
  type Node,
  type OnnxOpName,
  type Value,
} from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { anyType, guard, only } from '../row.js';
import { timesColumn } from './empty.js';

/** The element of a constant that has only one. */
function loneNumber(value: Value | undefined): number | undefined {
  return value?.constant?.size === 1 ? value.constant.numbers()[0] : undefined;
}

/** A copy that no fusion looks through. */
const barrier = (b: Builder, x: Value): Value => b.op('Sum', [x]);

/** The optimiser removes these, or moves them out of the way, before it looks for patterns. */
const isTransparent = (node: Node): boolean =>
  node.is('Identity') ||
  node.is('Transpose') ||
  (node.is('Cast') && node.inputs[0]!.dtype === node.outputs[0].dtype);

/** How many transparent nodes in a row are looked through. Behind more, anything may be. */
const REACH = 8;

function comesFrom({ producer }: Value, test: (node: Node) => boolean, reach = REACH): boolean {
  if (!producer || !isTransparent(producer)) return producer !== undefined && test(producer);
  return reach === 0 || comesFrom(producer.inputs[0]!, test, reach - 1);
}

function goesTo(value: Value, test: (node: Node) => boolean, reach = REACH): boolean {
  return value.uses.some(({ node }) =>
    isTransparent(node) ? reach === 0 || goesTo(node.outputs[0], test, reach - 1) : test(node),
  );
}

const is = (opType: OnnxOpName) => (node: Node) => node.is(opType);

/** Whether applying a constant factor after a product, and as a float32, may overflow or lose digits. */
function isDelicateScaling(node: Node): boolean {
  if (!node.is('Mul') && !node.is('Div')) return false;
  const exponents = node.inputs.map((input) => Math.log2(Math.abs(loneNumber(input) ?? 1)));
  const rounds = node.outputs[0].dtype === 'float64' && !exponents.every(Number.isInteger);
  return rounds || exponents.some((exponent) => Math.abs(exponent) > 24);
}

/** Whether the optimiser may push a Transpose up to a value, as it does through operators that keep the rank. */
const mayBeTransposed = analysis<boolean>(
  ({ producer, constant }) => producer !== undefined && !constant,
  (node, of, { shape }) =>
    node.is('Transpose') ||
    (!node.is('MatMul') &&
      node.inputs.some((input) => input && input.shape?.length === shape?.length && of(input))),
);

const addition: Rewrite = ([x, y], b, node) => {
  const subtracts = node.is('Sub');
  if (!subtracts && x.constant) [x, y] = [y, x];
  const c = loneNumber(y);
  if (c === undefined || Math.fround(c) !== 0) return undefined;
  // Adding +0 matters only to -0, and adding -0 to nothing.
  if (c === 0 && (b.context.fast || Object.is(c, subtracts ? 0 : -0) || !mayBeNegativeZero(x)))
    return undefined;
  return b.op('Sum', [x, subtracts ? b.op('Neg', [y]) : y]);
};

const scaling: Rewrite = ([x, y], b, node) => {
  if (node.is('Mul') && x.constant) [x, y] = [y, x];
  const c = loneNumber(y);
  if (c === undefined || c === 1 || Math.fround(c) !== 1) return undefined;
  return b.op(node.opType, [b.op('Neg', [x]), b.op('Neg', [y])]);
};

const reciprocal: Rewrite = ([one, x], b) => {
  if (loneNumber(one) !== 1) return undefined;
  const { Abs, Equal, Expand, Mul, Shape } = b.ops;
  if (isInteger(x.dtype)) return Mul(b.cast(Equal(Abs(x), one), x.dtype), x);
  return b.op('Reciprocal', [one.shape!.length > (x.shape?.length ?? 0) ? Expand(x, Shape(one)) : x]);
};

const scaledProduct: Rewrite = (inputs, b, { outputs }) => {
  const before = inputs.map((input) => comesFrom(input, isDelicateScaling));
  const after = goesTo(outputs[0], isDelicateScaling);
  if (!after && !before.includes(true)) return undefined;
  const product = b.op(
    'MatMul',
    inputs.map((input, i) => (before[i] ? barrier(b, input) : input)),
  );
  return after ? barrier(b, product) : product;
};

const reshapeToJoinedSizes: Rewrite = ([x, target], b, node) => {
  const sizes = target.symbolic;
  if (!sizes || !target.producer?.is('Concat') || attributesOf(node).flag('allowzero')) return undefined;
  if (!mayBeEmpty(x.shape) || sizes.includes(-1) || sizes.filter((size) => mayBeEmpty([size])).length < 2)
    return undefined;
  return b.op('Reshape', [x, b.op('Add', [target, sizes.map(() => 0)])]);
};

/** Whether a node is the last of a chain of casts that began with a float. */
const castsFloat = (node: Node): boolean =>
  node.is('Cast') && (isFloat(node.inputs[0]!.dtype) || comesFrom(node.inputs[0]!, castsFloat));

const wrappingCast: Rewrite = ([x], b, node) => {
  const { dtype } = node.outputs[0];
  if (!isInteger(dtype) || !comesFrom(x, castsFloat)) return undefined;
  const [from, to] = [integerRange(x.dtype), integerRange(dtype)];
  if (to[0] <= from[0] && from[1] <= to[1]) return undefined;
  return b.repeat(node, [b.op('Neg', [b.op('Neg', [x])])]);
};

export const FUSION_ROWS = [
  guard('Adding a constant that is 0 as a float32 is dropped.', isFloat, each(['Add', 'Sub'], addition)),
  guard(
    'Scaling by a constant that is 1 as a float32 is dropped.',
    only('float64'),
    each(['Mul', 'Div'], scaling),
  ),
  guard('(1 / x) * y becomes y / x.', anyType, { Div: reciprocal }),
  guard('A constant factor is applied after the product, as a float32.', isFloat, { MatMul: scaledProduct }),
  guard('A transposed matrix times a vector is fused into a kernel that misreads the matrix.', isFloat, {
    MatMul: ([x, y], b) =>
      y.shape?.length === 1 && x.shape?.length !== 1 && mayBeTransposed(x) ? timesColumn(b, x, y) : undefined,
  }),
  guard('Dividing by the root of a mean square becomes a normalisation with another epsilon.', isFloat, {
    Add: (inputs, b, { outputs }) =>
      inputs.some((input) => comesFrom(input, is('ReduceMean'))) && goesTo(outputs[0], is('Sqrt'))
        ? b.op('Sum', inputs)
        : undefined,
  }),
  guard('Relu then Clip fails to load but for float32.', (dtype) => dtype !== 'float32', {
    Relu: ([x], b, { outputs }) => (goesTo(outputs[0], is('Clip')) ? b.op('Max', [x, 0]) : undefined),
  }),
  guard('A computed size becomes -1, which an empty array cannot resolve.', anyType, {
    Reshape: reshapeToJoinedSizes,
  }),
  guard('A Pad of zeros joins a MaxPool, which ignores its padding.', isFloat, {
    MaxPool: ([x], b, node) => (comesFrom(x, is('Pad')) ? b.repeat(node, [barrier(b, x)]) : undefined),
  }),
  guard(
    'A float cast to a wide integer, then to a narrow one, is cast directly and does not wrap.',
    isInteger,
    {
      Cast: wrappingCast,
    },
  ),
  guard('In some versions, a cast that truncates is dropped before a cast to bool.', isInteger, {
    Cast([x], b, { outputs }) {
      const lossy = (node: Node): boolean => node.is('Cast') && isFloat(node.inputs[0]!.dtype);
      return outputs[0].dtype === 'bool' && comesFrom(x, lossy)
        ? b.op('Not', [b.op('Equal', [x, 0])])
        : undefined;
    },
  }),
].flat();
