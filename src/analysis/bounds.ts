/** The range of an integer value, as far as types, constants and its origin prove it. */
import { ELEMENTS, isInteger, type ElementType, type Node, type Shape, type Value } from '../ir/index.js';
import { attributesOf, type ByOperator } from '../ops/index.js';
import { analysis, sourcesOf } from './derive.js';
import { absolute, atCorners, hull, magnitude, negated, remainders, type Interval } from './interval.js';
import { reducedAxes } from './shapes.js';
import { hasReferences } from './values.js';

/** Assumed of every array: the most elements along one axis, and in all. */
const [MAX_DIM, MAX_SIZE] = [2 ** 31 - 1, 2 ** 36];

/** Integers up to this size are exact in float64. */
export const EXACT = 2 ** 53 - 1;

const SIZES: Interval = [0, MAX_DIM];

function boundsOfType(dtype: ElementType): Interval {
  const { kind, bits } = ELEMENTS[dtype];
  if (kind === 'bool') return [0, 1];
  if (kind === 'uint') return [0, 2 ** bits - 1];
  return kind === 'int' ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [-Infinity, Infinity];
}

/** Whether results within bounds neither wrap around in a type nor round in float64. */
export function fits(bounds: Interval, dtype: ElementType): boolean {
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
export function boundsOfSum([low, high]: Interval, count: number): Interval {
  return [Math.min(low, 0) * count, Math.max(high, 0) * count];
}

/** Whether indices are sure to pick no element twice. A negative one may name the same element as another. */
function picksOnce({ constant, shape }: Value): boolean {
  if (shape?.every((dim) => dim === 1)) return true;
  const indices = constant?.numbers();
  return indices !== undefined && new Set(indices.filter((index) => index >= 0)).size === indices.length;
}

/** Whether a value lists sizes of one array, so that its product counts elements. */
export const holdsSizes = analysis<boolean>(
  ({ constant }) =>
    constant !== undefined && constant.size <= 1 && constant.numbers().every((n) => n === 0 || n === 1),
  (node, of) => {
    const { op, inputs } = node;
    // Two lists of sizes may repeat one, or come from different arrays.
    if (op === 'Concat') return inputs.every(of) && inputs.filter((input) => !input!.constant).length <= 1;
    if (op === 'Gather') return of(inputs[0]) && picksOnce(inputs[1]!);
    return op === 'Shape' || (node.isOneOf(['Slice', 'Reshape', 'Unsqueeze']) && of(inputs[0]));
  },
);

/** The places along the axis that a node searches. */
function placesFound(node: Node): Interval {
  const dim = hasReferences(node) ? undefined : node.inputs[0]!.shape?.at(attributesOf(node).int('axis'));
  return typeof dim === 'number' && dim > 0 ? [0, dim - 1] : SIZES;
}

type Derive = (operands: Interval[], node: Node) => Interval | undefined;

const DERIVE: ByOperator<Derive> = {
  Abs: ([x]) => absolute(x),
  Add: ([x, y]) => atCorners(x, y, (a, b) => a + b),
  BitwiseAnd: (operands) => operands.filter(([low]) => low >= 0).map(([, high]): Interval => [0, high])[0],
  Cast: ([x]) => x,
  CumSum: ([x]) => boundsOfSum(x, MAX_DIM),
  Div: ([x, y]) =>
    y[0] >= 0 ? hull([0, ...x.map((end) => Math.trunc(end / (y[0] || 1)))]) : [-magnitude(x), magnitude(x)],
  Max: (operands) => operands.reduce((x, y) => atCorners(x, y, Math.max)),
  Min: (operands) => operands.reduce((x, y) => atCorners(x, y, Math.min)),
  Mod: ([x, y], node) => remainders(node.attributes.get('fmod')?.value ? x : y, y),
  Mul: ([x, y]) => atCorners(x, y, (a, b) => a * b),
  Neg: ([x]) => negated(x),
  Pad: ([x, , fill = [0, 0]]) => hull([...x, ...fill]),
  Range([start, limit, step]) {
    if (step[0] > 0) return [start[0], Math.max(start[0], limit[1] - 1)];
    return hull([...start, ...limit]);
  },
  ReduceProd: (_, { inputs }) => (holdsSizes(inputs[0]!) ? [0, MAX_SIZE] : undefined),
  ReduceSum: ([x], node) => boundsOfSum(x, mostElements(node.inputs[0]!.shape, reducedAxes(node))),
  Sign: ([x]) => [Math.sign(x[0]), Math.sign(x[1])],
  Size: (_, { inputs }) => [0, inputs[0]!.shape?.length === 1 ? MAX_DIM : MAX_SIZE],
  Sub: ([x, y]) => atCorners(x, y, (a, b) => a - b),
};

/** The bounds of a value of an integer type or bool. */
export const boundsOf = analysis<Interval>(
  ({ constant, dtype }) =>
    constant && isInteger(dtype) ? hull(constant.values() as Iterable<number | bigint>) : boundsOfType(dtype),
  (node, of, value) => {
    const { inputs, outputs } = node;
    if (!isInteger(value.dtype)) return undefined;
    if (node.isOneOf(['ArgMax', 'ArgMin']) || (value !== outputs[0] && node.is('TopK')))
      return placesFound(node);
    if (node.isOneOf(['NonZero', 'Shape']) || (value !== outputs[0] && node.is('Unique'))) return SIZES;
    const derive = DERIVE[node.op!];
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
