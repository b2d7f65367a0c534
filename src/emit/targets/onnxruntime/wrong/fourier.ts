/** The discrete Fourier transform. Lengths that are no power of two go through a chirp, which has its own faults. */
import { mayBeEmpty } from '../../../../analysis/index.js';
import { isFloat, range, Tensor, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { castAround } from '../missing/carriers.js';
import { guard, only } from '../row.js';

/** The transformed axis, counted from the front, if it is known. */
function axisOf({ inputs: [x, , axis] }: Node): number | undefined {
  const given = axis ? axis.constant?.numbers()[0] : -2;
  return given === undefined || !x?.shape ? undefined : (given + x.shape.length) % x.shape.length;
}

function hasBinaryLength(node: Node): boolean {
  const [[x, length], axis] = [node.inputs, axisOf(node)];
  const size = length ? length.constant?.numbers()[0] : axis === undefined ? undefined : x!.shape![axis];
  return typeof size === 'number' && Number.isInteger(Math.log2(size));
}

/** The last axis holds a real part, and perhaps an imaginary one. */
const conjugate = (b: Builder, x: Value): Value =>
  b.op('Mul', [x, b.op('Slice', [Tensor.of(x.dtype, [2], [1, -1]), [0], b.join(b.sizeAt(x, -1))])]);

/** The inverse is the conjugate of the transform of the conjugate, over the length. */
const inverseByForward: Rewrite = ([x, given, axisInput], b, node) => {
  const [a, axis] = [attributesOf(node), axisOf(node)];
  if (!a.flag('inverse') || axis === undefined) return undefined;
  const forward = (y: Value, length: Value): Value =>
    b.op('Div', [
      b.repeat(node, [conjugate(b, y), length, axisInput], { inverse: 0, onesided: 0 })[0],
      b.cast(length, x.dtype),
    ]);
  const bins = b.sizeAt(x, axis);
  if (!a.flag('onesided')) {
    if (hasBinaryLength(node)) return undefined;
    return conjugate(b, forward(x, given ? b.cast(given, 'int64') : bins));
  }
  // A real signal: each bin counts twice, for its mirror image, unless it is its own or lies past the middle.
  const { Add, Mul, Sub, Unsqueeze } = b.ops;
  const length = given ? b.cast(given, 'int64') : Mul(Sub(bins, 1), 2);
  const doubled = Mul(b.iota(bins), 2);
  const weights = Mul(Add(b.op('Sign', [Sub(length, doubled)]), 1), Add(b.op('Sign', [doubled]), 1));
  const column = Unsqueeze(b.cast(weights, x.dtype), range(x.shape!.length - axis).slice(1));
  return b.op('Slice', [forward(Mul(x, Mul(column, 0.5)), length), [0], [1], [-1]]);
};

export const FOURIER_ROWS = [
  guard(
    'The chirp is computed in float32: at 10,000 points, three digits are left.',
    only('float16', 'float32'),
    {
      DFT: (_, b, node) => (hasBinaryLength(node) ? undefined : castAround(node, b, 'float64')),
    },
  ),
  guard('The inverse is scaled in float32, and a one-sided one misreads its length.', isFloat, {
    DFT: inverseByForward,
  }),
  guard('An empty signal is not padded to the length.', isFloat, {
    DFT([x, length, axisInput], b, node) {
      const axis = axisOf(node);
      if (!length || axis === undefined || !mayBeEmpty(x.shape, [axis])) return undefined;
      return b.repeat(node, [b.padEnd(x, axis, 1, 0), length, axisInput]);
    },
  }),
].flat();
