/** Scales and shifts channels with BatchNormalization, which takes one pass over memory and no time for each row. */
import { atRank } from '../../../../analysis/index.js';
import { isStatic, sizeOf, Tensor, type Value } from '../../../../ir/index.js';
import type { Builder } from '../../../../rewrite/builder.js';
import { pattern as p } from '../../../../rewrite/pattern/build.js';
import { rule, type Pass } from '../../../../rewrite/rule.js';

const FAST = { fast: true };

/** Below this many elements, or with more channels, plain broadcasting is as quick. */
const MIN_SIZE = 4096;
const MAX_CHANNELS = 64;

type Operands = Partial<Record<'scale' | 'shift' | 'mean' | 'variance', Value>>;

/** `(x - mean) / sqrt(variance) * scale + shift`, if each operand that is given varies along just the second axis. */
function normalized(b: Builder, x: Value, operands: Operands): Value | undefined {
  const { shape = [] } = x;
  const count = shape[1];
  if (x.dtype !== 'float32' || typeof count !== 'number' || count < 2 || count > MAX_CHANNELS)
    return undefined;
  const isPerChannel = ({ shape: own }: Value): boolean =>
    own !== undefined &&
    own.length <= shape.length &&
    atRank(own, shape.length).every((dim, axis) => dim === (axis === 1 ? count : 1));
  if ((isStatic(shape) && sizeOf(shape) < MIN_SIZE) || !Object.values(operands).every(isPerChannel))
    return undefined;
  const vector = (value: Value | undefined, fill: number): Value | Tensor =>
    value ? b.op('Reshape', [value, [count]]) : Tensor.of(x.dtype, [count], new Uint8Array(count).fill(fill));
  const { scale, shift, mean, variance } = operands;
  const inputs = [x, vector(scale, 1), vector(shift, 0), vector(mean, 0), vector(variance, 1)];
  return b.op('BatchNormalization', inputs, { epsilon: 0 });
}

const table = p.any.as('x').where(({ shape }) => shape?.length === 2);

export const channels: Pass = {
  name: 'channels',
  rules: [
    rule(
      'scale and shift',
      p.Add(p.Mul('x', p.constant.as('scale')), p.constant.as('shift')),
      ({ x, scale, shift }, b) => normalized(b, x, { scale, shift }),
      FAST,
    ),

    rule(
      'centred columns',
      p.Sub(table, p.ReduceMean(p.any, p.rest).as('mean').shared()),
      ({ x, mean }, b) => normalized(b, x, { mean }),
      FAST,
    ),

    // Not any divisor: the kernel multiplies by a reciprocal, and floor division needs the exact quotient.
    rule(
      'scaled columns',
      p.Div(table, p.Sqrt(p.ReduceMean(p.any, p.rest).as('variance').shared()).shared()),
      ({ x, variance }, b) => normalized(b, x, { variance }),
      FAST,
    ),
  ],
};
