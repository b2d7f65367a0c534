/** The discrete Fourier transform. Lengths that are no power of two go through a chirp, which has its own faults. */
import { isFloat, range, Tensor, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewriter } from '../../../../trace/index.js';
import { iota, joined, restate, sizeAt } from '../../../opsets/build.js';
import type { Rule } from '../../../rule.js';
import { castAround } from '../missing/carriers.js';
import { notation } from '../notation.js';
import { guard, only, type Rewrite } from '../row.js';
import { mayBeEmpty, padEnd } from '../sizes.js';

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
const conjugate = (b: Rewriter, x: Value): Value =>
  b.op('Mul', [x, b.op('Slice', [Tensor.of(x.dtype, [2], [1, -1]), [0], joined(b, sizeAt(b, x, -1))])]);

/** The inverse is the conjugate of the transform of the conjugate, over the length. */
const inverseByForward: Rewrite = ([x, given, axisInput], b, node) => {
  const [a, axis] = [attributesOf(node), axisOf(node)];
  if (!a.flag('inverse') || axis === undefined) return undefined;
  const forward = (y: Value, length: Value): Value =>
    b.op('Div', [
      restate(b, node, [conjugate(b, y), length, axisInput], { inverse: 0, onesided: 0 })[0],
      b.cast(length, x.dtype),
    ]);
  const bins = sizeAt(b, x, axis);
  if (!a.flag('onesided')) {
    if (hasBinaryLength(node)) return undefined;
    return conjugate(b, forward(x, given ? b.cast(given, 'int64') : bins));
  }
  // A real signal: each bin counts twice, for its mirror image, unless it is its own or lies past the middle.
  const { Add, Mul, Sub, Unsqueeze } = notation(b);
  const length = given ? b.cast(given, 'int64') : Mul(Sub(bins, 1), 2);
  const doubled = Mul(iota(b, bins), 2);
  const weights = Mul(Add(b.op('Sign', [Sub(length, doubled)]), 1), Add(b.op('Sign', [doubled]), 1));
  const column = Unsqueeze(b.cast(weights, x.dtype), range(x.shape!.length - axis).slice(1));
  return b.op('Slice', [forward(Mul(x, Mul(column, 0.5)), length), [0], [1], [-1]]);
};

/** Rows for DFT. */
export const FOURIER_ROWS: readonly Rule[] = [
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
      return b.repeat(node, [padEnd(b, x, axis, 1, 0), length, axisInput]);
    },
  }),
];
