/** Rewrites that move Transposes, or take parts of an array in another way. */
import { range, Tensor } from '../../../../../src/ir/index.js';
import { FAR } from './sketch.js';

const REDUCTIONS = [
  'ReduceSum',
  'ReduceMax',
  'ReduceMin',
  'ReduceMean',
  'ReduceProd',
  'ReduceL1',
  'ReduceL2',
  'ReduceSumSquare',
  'ReduceLogSumExp',
];

/** An operator that the transpose optimiser has a handler for. */
function handled(g, x) {
  const { ops } = g;
  const { dtype, shape } = x;
  const axis = g.axis(shape);
  const axes = g
    .shuffled(range(shape.length))
    .slice(0, g.int(1, 2))
    .map((each) => each - g.flag() * shape.length);
  const pads = (count) => range(2 * count).map(() => g.int(0, 2));
  const other = () => g.operand(dtype, g.mostly(g.within(shape), [2, ...shape]), 1);
  const scales = (count) =>
    Tensor.of(
      'float32',
      [count],
      range(count).map(() => g.int(1, 2)),
    );
  const step = () => g.values(dtype, [shape.at(axis)], 4, 4);
  return g.pick([
    () => ops[g.pick(['Relu', 'Abs', 'Floor', 'Sign'])](x),
    () => ops[g.pick(['Add', 'Sub', 'Mul', 'Div', 'Max', 'Sum', 'PRelu'])](x, other()),
    () => ops.Where(ops.Less(x, other()), other(), x),
    () => ops.Clip(x, -1, 1),
    () => ops[g.pick(REDUCTIONS)](x, axes, { keepdims: g.flag() }),
    () =>
      ops[g.pick(REDUCTIONS)](x, g.pick([undefined, Tensor.ints([])]), {
        keepdims: g.flag(),
        noop_with_empty_axes: g.flag(),
      }),
    () =>
      ops.Cast(ops[g.pick(['ArgMax', 'ArgMin'])](x, { ...g.mostly({ axis }, {}), keepdims: g.flag() }), {
        to: dtype,
      }),
    () => ops[g.pick(['Softmax', 'LogSoftmax', 'Hardmax'])](x, g.mostly({ axis }, {})),
    () => ops.Concat(x, g.mostly(x, g.operand(dtype, shape)), { axis }),
    () => ops.Split(x, [1, shape.at(axis) - 1], { axis, outputs: 2 })[g.flag()],
    () => ops.Pad(x, pads(shape.length), undefined, { mode: g.pick(['constant', 'edge']) }),
    () => ops.Pad(x, pads(axes.length), 1, axes),
    () => ops.Pad(x, pads(shape.length), 1, g.shuffled(range(shape.length))),
    () =>
      ops.Slice(
        x,
        axes.map(() => 1),
        axes.map(() => FAR),
        g.mostly(axes, undefined),
      ),
    () => ops.Tile(x, g.operand('int64', [shape.length], 1, 2)),
    () => ops.Unsqueeze(x, axes),
    () => ops.Squeeze(x, g.flag() ? [shape.indexOf(1) - g.flag() * shape.length] : undefined),
    () => ops.Reshape(x, g.mostly(g.shuffled(shape), [0, -1], [-1, ...shape.slice(1)])),
    () => ops.Gather(x, g.values('int64', g.pick([[], [], [2], [1, 2]]), -1, 0), { axis }),
    () => ops.Expand(x, [2, ...shape]),
    () => ops.Cast(ops.Shape(x, g.flag() ? { start: axis } : { end: axis }), { to: dtype }),
    () => ops.Resize(x, undefined, scales(shape.length)),
    () => ops.Resize(x, undefined, scales(axes.length), { axes }),
    () =>
      ops.DequantizeLinear(
        ops.QuantizeLinear(x, step(), g.values('uint8', [shape.at(axis)], 9, 9), { axis }),
        step(),
        undefined,
        { axis },
      ),
  ])();
}

export const LAYOUTS = {
  TransposeOptimizer(g) {
    const transpose = (x, perm) =>
      x.shape?.length > 1
        ? g.ops.Transpose(x, {
            perm: perm?.length === x.shape.length ? perm : g.shuffled(range(x.shape.length)),
          })
        : x;
    const shape = g.dims(g.int(2, 4), 0.02);
    const perm = g.shuffled(range(shape.length));
    const y = handled(g, transpose(g.input('float32', shape), perm));
    return g.chance(0.2)
      ? y
      : transpose(
          y,
          g.mostly(
            perm.map((_, axis) => perm.indexOf(axis)),
            undefined,
          ),
        );
  },
  GatherToSliceFusion(g) {
    const [x, dtype] = [g.input('float32', [4, 4]), g.mostly('int64', 'int32')];
    const step = g.pick([1, 1, 2, -1, -2]);
    const bound = (value) => g.pick([g.feed, (c) => c])(Tensor.scalar(dtype, value));
    const indices = g.ops.Range(
      bound(g.int(-4, 3)),
      bound(step > 0 ? g.int(-4, 4) : g.int(-5, 3)),
      bound(step),
    );
    return g.ops.Gather(x, indices, { axis: g.axis(x.shape) });
  },
  GatherSliceToSplitFusion(g) {
    const x = g.input(g.pick(['float32', 'int64', 'bool', 'uint16', 'float64']), g.dims(g.int(1, 3)));
    const axis = g.axis(x.shape);
    const size = x.shape.at(axis);
    const parts = [];
    for (let start = 0, end; start < size; start = end) {
      end = g.mostly(start + 1, g.int(start + 1, size));
      const at = start - g.flag() * size;
      if (end === start + 1 && g.flag())
        parts.push(g.ops.Gather(x, Tensor.of('int64', g.mostly([], [1], [1, 1]), [at]), { axis }));
      else
        parts.push(g.ops.Slice(x, [at], [end === size ? g.pick([end, FAR]) : end], [axis], [g.mostly(1, 2)]));
    }
    if (g.chance(0.3)) parts.push(g.ops.Slice(x, [g.int(0, size)], [g.int(0, size)], [g.axis(x.shape)]));
    return g.shuffled(parts);
  },
};
