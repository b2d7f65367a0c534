/** What the provider computes wrongly. `npm run check-targets -- webgpu-faults` shows each on the bare provider. */
import { numbersOf, reducedAxes } from '../../../analysis/index.js';
import { isFloat, range, Tensor, type Value } from '../../../ir/index.js';
import { attributesOf, each } from '../../../ops/index.js';
import { FAR, type Builder, type Rewrite } from '../../../rewrite/index.js';
import { spellOutEinsum } from '../../opsets/down/einsum.js';
import { castAround } from '../onnxruntime/missing/carriers.js';
import { anyType, guard, only, row } from '../onnxruntime/row.js';
import { integerPower } from '../onnxruntime/wrong/integer-power.js';

const gpuFloat = only('float16', 'float32');

/** Reverses whole axes, which the kernel does rightly, and then slices forward. Place `i` becomes place `-1 - i`. */
const sliceForward: Rewrite = ([x, starts, ends, given, steps], b) => {
  const strides = numbersOf(steps);
  if (!strides?.some((step) => step < 0)) return undefined;
  const axes = given ?? b.join(range(strides.length));
  const back = range(strides.length).filter((i) => strides[i] < 0);
  const [first, last] = [numbersOf(starts), numbersOf(ends)];
  if (back.every((i) => strides[i] === -1 && first?.[i] === -1 && last && last[i] <= -(2 ** 31)))
    return undefined;

  const { Gather, Min, Shape, Slice, Sub, Where } = b.ops;
  const all = (n: bigint): bigint[] => back.map(() => n);
  const reversed = Slice(x, all(-1n), all(-FAR), Gather(axes, back), all(-1n));
  const isBack = Tensor.of(
    'bool',
    [strides.length],
    strides.map((step) => step < 0),
  );
  const mirror = (places: Value): Value => Sub(-1, b.cast(places, 'int64'));
  // Going backward, a start before the first element means the first.
  const mayPrecede = back.some((i) => !first || first[i] < -1);
  const start = mayPrecede ? Min(mirror(starts), Sub(Gather(Shape(x), axes), 1)) : mirror(starts);
  const [from, to] = [
    Where(isBack, start, b.cast(starts, 'int64')),
    Where(isBack, mirror(ends), b.cast(ends, 'int64')),
  ];
  return Slice(reversed, from, to, b.cast(axes, 'int64'), strides.map(Math.abs));
};

/** With no terms to add, the inner axis gets one of zero. */
function withOneTerm(b: Builder, x: Value, axis: number): Value {
  const shape = x.shape!.map((_, i) => (i === axis ? 1 : b.sizeAsVector(x, i)));
  return b.op('Expand', [Tensor.scalar(x.dtype, 0), b.join(...shape)]);
}

const emptyProduct: Rewrite = ([x, y], b) => {
  if (!x.shape || !y.shape) return undefined;
  const [left, right] = [x.shape.length - 1, Math.max(y.shape.length - 2, 0)];
  if (x.shape[left] !== 0 && y.shape[right] !== 0) return undefined;
  return b.op('MatMul', [withOneTerm(b, x, left), withOneTerm(b, y, right)]);
};

const shiftedLogSumExp: Rewrite = ([x, axes], b, node) => {
  if (reducedAxes(node)?.length === 0) return undefined;
  const { Add, Clip, Sub } = b.ops;
  const attributes = Object.fromEntries(node.attributes);
  // A row of masked scores has the peak -Infinity, which must not be taken from itself.
  const limit = x.dtype === 'float16' ? 65504 : 3.4028234663852886e38;
  const peak = Clip(b.op('ReduceMax', [x, axes], { ...attributes, keepdims: 1 }), -limit, limit);
  const [rest] = b.repeat(node, [Sub(x, peak), axes]);
  return Add(rest, attributesOf(node).flag('keepdims') ? peak : b.op('ReduceMax', [peak, axes], attributes));
};

const oddAsinh: Rewrite = ([x], b) => {
  const { Abs, Add, Asinh, Greater, Less, Log, Neg, Where } = b.ops;
  const size = Abs(x);
  // From here on it is log(2x) to the type's precision, and up to here the square fits.
  const isLarge = Greater(size, x.dtype === 'float16' ? 128 : 4096);
  const y = Where(isLarge, Add(Log(size), Math.LN2), Asinh(size));
  return Where(Less(x, 0), Neg(y), y);
};

const centredFirst: Rewrite = ([x, ...parameters], b, node) => {
  const rank = x.shape?.length;
  if (!rank || node.outputs[1]?.useCount) return undefined;
  const first = node.is('LayerNormalization') ? attributesOf(node).int('axis') : 2;
  return b.repeat(node, [b.op('Sub', [x, b.op('ReduceMean', [x, range(rank).slice(first)])]), ...parameters]);
};

export const FAULT_ROWS = [
  row('A backward slice starts at the last element, whatever its start.', { Slice: sliceForward }, anyType),
  row('An inner size of 0 kills the process.', { MatMul: emptyProduct }, gpuFloat),
  row(
    'It fails on axes that broadcast.',
    {
      Einsum: (inputs, b, node) => (inputs.every(({ shape }) => shape) ? spellOutEinsum(node, b) : undefined),
    },
    gpuFloat,
  ),
  guard(
    'The variance is the mean square less the squared mean, which cancel where the mean is large.',
    gpuFloat,
    each(['LayerNormalization', 'InstanceNormalization'], centredFirst),
  ),
  row(
    'A bias of rank 0 kills the process.',
    {
      Gemm: ([x, y, bias], b, node) =>
        bias?.shape?.length === 0 ? b.repeat(node, [x, y, b.unsqueeze(bias, [0])]) : undefined,
    },
    gpuFloat,
  ),
  row('Its exponentials overflow.', { ReduceLogSumExp: shiftedLogSumExp }, gpuFloat),
  row('The square of a large argument overflows, and cancels a negative one.', { Asinh: oddAsinh }, gpuFloat),
  row(
    'A power of integers is computed in float32.',
    { Pow: ([x, y], b) => (isFloat(y.dtype) ? undefined : integerPower(b, x, y)) },
    only('int32'),
  ),
  row(
    'Expanding bytes can fail the run.',
    { Expand: (_, b, node) => castAround(node, b, 'int32') },
    only('uint8'),
  ),
].flat();
