/** The range of an integer value, as far as types, constants and its origin prove it. */
import { ELEMENTS, isInteger, type ElementType, type Node, type Shape, type Value } from '../ir/index.js';
import { reducedAxes } from '../emit/targets/onnxruntime/sizes.js';
import { analysis, sourcesOf } from './analysis.js';

/** The least and the greatest that an element may be. Past 2^53 they are rounded. */
export type Bounds = readonly [low: number, high: number];

/** Assumed of every array: the most elements along one axis, and in all. */
const [MAX_DIM, MAX_SIZE] = [2 ** 31 - 1, 2 ** 36];

/** Integers up to this size are exact in float64. */
export const EXACT = 2 ** 53 - 1;

const SIZES: Bounds = [0, MAX_DIM];

function boundsOfType(dtype: ElementType): Bounds {
  const { kind, bits } = ELEMENTS[dtype];
  if (kind === 'bool') return [0, 1];
  if (kind === 'uint') return [0, 2 ** bits - 1];
  return kind === 'int' ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [-Infinity, Infinity];
}

function hull(numbers: Iterable<number | bigint>): Bounds {
  let [low, high] = [Infinity, -Infinity];
  for (const item of numbers) {
    low = Math.min(low, Number(item));
    high = Math.max(high, Number(item));
  }
  return low > high ? [0, 0] : [low, high];
}

/** The greatest absolute value within bounds. */
export function magnitude([low, high]: Bounds): number {
  return Math.max(-low, high);
}

/** Whether results within bounds neither wrap around in a type nor round in float64. */
export function fits(bounds: Bounds, dtype: ElementType): boolean {
  const [least, greatest] = boundsOfType(dtype);
  return bounds[0] >= least && bounds[1] <= greatest && magnitude(bounds) <= EXACT;
}

/** The most elements that some axes hold together. */
export function mostElements(shape: Shape | undefined, axes: readonly number[] | undefined): number {
  if (!shape || !axes) return MAX_SIZE;
  const dims = axes.map((axis) => shape.at(axis));
  return Math.min(
    MAX_SIZE,
    dims.reduce((count: number, dim) => count * (typeof dim === 'number' ? dim : MAX_DIM), 1),
  );
}

/** The bounds of a sum of up to `count` terms. */
export function boundsOfSum([low, high]: Bounds, count: number): Bounds {
  return [Math.min(low, 0) * count, Math.max(high, 0) * count];
}

/** Whether a value lists sizes of one array, so that its product counts elements. */
export const holdsSizes = analysis<boolean>(
  ({ constant }) => constant !== undefined && constant.size <= 1 && magnitude(hull(constant.numbers())) <= 1,
  ({ opType, inputs }, of) => {
    // Two lists of sizes may repeat one, or come from different arrays.
    if (opType === 'Concat')
      return inputs.every(of) && inputs.filter((input) => !input!.constant).length <= 1;
    return (
      opType === 'Shape' || (['Gather', 'Slice', 'Reshape', 'Unsqueeze'].includes(opType) && of(inputs[0]))
    );
  },
);

type Derive = (operands: Bounds[], node: Node) => Bounds | undefined;

const DERIVE: Readonly<Record<string, Derive>> = {
  Abs: ([x]) => [Math.max(x[0], 0), magnitude(x)],
  Add: ([x, y]) => [x[0] + y[0], x[1] + y[1]],
  BitwiseAnd: (operands) => operands.filter(([low]) => low >= 0).map(([, high]): Bounds => [0, high])[0],
  Cast: ([x]) => x,
  CumSum: ([x]) => boundsOfSum(x, MAX_DIM),
  Div: ([x, y]) =>
    y[0] >= 0 ? hull([0, ...x.map((end) => Math.trunc(end / (y[0] || 1)))]) : [-magnitude(x), magnitude(x)],
  Max: (operands) => [hull(operands.map(([low]) => low))[1], hull(operands.flat())[1]],
  Min: (operands) => [hull(operands.flat())[0], hull(operands.map(([, high]) => high))[0]],
  Mod([x, y], node) {
    const signed = node.attributes.get('fmod')?.value ? x : y;
    const most = Math.max(magnitude(y) - 1, 0);
    return [signed[0] < 0 ? -most : 0, most];
  },
  Mul: ([x, y]) => hull(x.flatMap((end) => [end * y[0], end * y[1]])),
  Neg: ([x]) => [-x[1], -x[0]],
  Pad: ([x, , fill = [0, 0]]) => hull([...x, ...fill]),
  Range([start, limit, step]) {
    if (step[0] > 0) return [start[0], Math.max(start[0], limit[1] - 1)];
    return hull([...start, ...limit]);
  },
  ReduceProd: (_, { inputs }) => (holdsSizes(inputs[0]!) ? [0, MAX_SIZE] : undefined),
  ReduceSum: ([x], node) => boundsOfSum(x, mostElements(node.inputs[0]!.shape, reducedAxes(node))),
  Sign: ([x]) => [Math.sign(x[0]), Math.sign(x[1])],
  Size: (_, { inputs }) => [0, inputs[0]!.shape?.length === 1 ? MAX_DIM : MAX_SIZE],
  Sub: ([x, y]) => [x[0] - y[1], x[1] - y[0]],
};

const INDEXING = new Set(['ArgMax', 'ArgMin', 'NonZero', 'Shape']);

/** The bounds of a value of an integer type or bool. */
export const boundsOf = analysis<Bounds>(
  ({ constant, dtype }) =>
    constant && isInteger(dtype) ? hull(constant.values() as Iterable<number | bigint>) : boundsOfType(dtype),
  (node, of, value) => {
    const { opType, inputs, outputs } = node;
    if (!isInteger(value.dtype)) return undefined;
    if (INDEXING.has(opType) || (value !== outputs[0] && (opType === 'TopK' || opType === 'Unique')))
      return SIZES;
    const derive = DERIVE[opType];
    if (!derive) {
      const sources = sourcesOf(node);
      return sources && hull(sources.flatMap(of));
    }
    const bounds = derive(
      inputs.map((input) => (input ? of(input) : [0, 0])),
      node,
    );
    return bounds && fits(bounds, value.dtype) ? bounds : undefined;
  },
);

/** Whether an element of an integer value may be `n`. */
export function mayEqual(value: Value, n: number): boolean {
  const [low, high] = boundsOf(value);
  return low <= n && n <= high && (value.constant?.numbers().includes(n) ?? true);
}
