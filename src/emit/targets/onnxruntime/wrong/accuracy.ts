/** Kernels that lose digits. */
import { boundsOf, EXACT } from '../../../../analysis/bounds.js';
import { magnitude } from '../../../../analysis/interval.js';
import { isFloat, type OpName, type Value } from '../../../../ir/index.js';
import { ACCURATE_TAIL, each, operatorsIn, traitsOf } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { KERNELS } from '../kernels.generated.js';
import { castAround } from '../missing/carriers.js';
import { edgeGuard, guard, only } from '../row.js';

/** These need no float32 form: they do not read the elements, or have more types than one to change. */
const KEEPS_FLOAT16: readonly OpName[] = ['BatchNormalization', 'Concat', 'EyeLike', 'Shape', 'Size'];

const keepsFloat16 = (name: OpName): boolean =>
  KEEPS_FLOAT16.includes(name) || traitsOf(name).has('movesData') || traitsOf(name).has('random');

/** The row that makes each float16 result a float16. It comes first, so that the other rows see float32. */
export const FLOAT16_ROWS = edgeGuard(
  'It computes in float32, and does not round between one node and the next.',
  only('float16'),
  each(
    operatorsIn(KERNELS).filter((name) => name === 'Tile' || !keepsFloat16(name)),
    (_, b, node) => castAround(node, b, 'float32'),
  ),
);

/** From here on, the sigmoid rounds to 1 in float64. */
const SATURATED = 40;

const isWhole = ({ constant }: Value): boolean => constant?.numbers().every(Number.isInteger) ?? false;

const floatRange: Rewrite = (inputs, b) => {
  const { dtype } = inputs[0];
  if (dtype === 'float64' && isWhole(inputs[0]) && isWhole(inputs[2])) return undefined;
  const [start, limit, step] = inputs.map((input) => b.cast(input, 'float64'));
  const counts = b.cast(b.iota(b.op('Size', [b.op('Range', [start, limit, step])])), 'float64');
  return b.cast(b.op('Add', [b.op('Mul', [counts, step]), start]), dtype);
};

export const ACCURACY_ROWS = [
  guard(
    'Its error is absolute, so small results are noise. Some versions fuse it into a missing kernel.',
    isFloat,
    {
      Sigmoid([x], b, { attributes }) {
        if (x.dtype !== 'float64' && !attributes.has(ACCURATE_TAIL)) return undefined;
        const { Add, Div, Exp, Min } = b.ops;
        // This is SciPy's formula, digit for digit. It gives 0 only where the result is subnormal.
        if (x.dtype === 'float64') return b.op('Reciprocal', [Add(Exp(b.op('Neg', [x])), 1)]);
        // The odds would overflow float16.
        const odds = Exp(Min(x.dtype === 'float16' ? b.cast(x, 'float32') : x, SATURATED));
        return b.cast(Div(odds, Add(odds, 1)), x.dtype);
      },
    },
  ),
  guard('Each element is the one before plus the step, so errors add up.', isFloat, { Range: floatRange }),
  guard('Its length is worked out from bounds that are rounded to float64.', only('int64'), {
    Range([start, limit, step], b) {
      // From a small start, no range that fits in memory reaches a large limit in small steps.
      if (magnitude(boundsOf(start)) <= EXACT / 2) return undefined;
      return b.op('Add', [b.op('Range', [0, b.op('Sub', [limit, start]), step]), start]);
    },
  }),
].flat();
