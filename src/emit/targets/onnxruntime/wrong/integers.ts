/** Elementwise integer operators: exact, and safe for every input. */
import { boundsOf, EXACT, fits, mayEqual } from '../../../../analysis/bounds.js';
import { isSingle } from '../../../../analysis/index.js';
import { magnitude } from '../../../../analysis/interval.js';
import { integerRange, isInteger, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { proven, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { clipByExtremes, extremeByComparing } from '../missing/identities.js';
import { guard, only } from '../row.js';
import { integerPower } from './integer-power.js';

/** Where a divisor is 0, or a -1 that may meet the least integer. Undefined if it is neither anywhere. */
function trapsOf(b: Builder, x: Value, y: Value): Value | undefined {
  // Narrower types are divided as int32, where the quotient fits.
  const overflows =
    (x.dtype === 'int32' || x.dtype === 'int64') &&
    mayEqual(y, -1) &&
    mayEqual(x, Number(integerRange(x.dtype)[0]));
  const [first, second] = [...(mayEqual(y, 0) ? [0] : []), ...(overflows ? [-1] : [])].map((n) =>
    b.op('Equal', [y, n]),
  );
  return second ? b.op('Or', [first, second]) : first;
}

/** The comparison that goes wrong is a vector one, of values that differ in bit 31 but in no higher bit. */
const comparesRightly = (values: readonly (Value | undefined)[]): boolean =>
  values.every((value) => !value || fits(boundsOf(value), 'int32')) ||
  values.every((value) => !value || isSingle(value));

const wide =
  (rewrite: Rewrite): Rewrite =>
  (inputs, ...rest) =>
    comparesRightly(inputs) ? undefined : rewrite(inputs, ...rest);

export const INTEGER_ROWS = [
  guard('With fmod, integers are rounded to float64.', only('int64', 'uint64'), {
    Mod([x, y], b, node) {
      const [dividend, divisor] = [boundsOf(x), boundsOf(y)];
      if (!attributesOf(node).flag('fmod') || Math.max(magnitude(dividend), magnitude(divisor)) <= EXACT)
        return undefined;
      const { Div, Mod, Mul, Sub } = b.ops;
      if (dividend[0] >= 0 && divisor[0] >= 0) return Mod(x, y);
      const traps = trapsOf(b, x, y);
      const safe = traps ? b.op('Where', [traps, 1, y]) : y;
      return Sub(x, Mul(proven(Div(x, safe)), safe));
    },
  }),
  guard('A zero divisor fails the run, and the least integer over -1 kills the process.', isInteger, {
    Div([x, y], b) {
      const traps = trapsOf(b, x, y);
      const { Div, Mul, Where } = b.ops;
      // Multiplying by 0 or -1 gives what dividing should.
      return traps && Mul(Div(x, Where(traps, 1, y)), Where(traps, y, 1));
    },
    Mod([x, y], b, node) {
      const traps = trapsOf(b, x, y);
      return traps && b.repeat(node, [x, b.op('Where', [traps, 1, y])]);
    },
  }),
  guard('Vectors of int64 are compared as if their low halves were signed.', only('int64'), {
    ...each(['Max', 'Min'], wide(extremeByComparing)),
    Clip: wide(clipByExtremes),
    Sign: wide(([x], b) => b.cast(b.op('Sign', [b.cast(x, 'float32')]), 'int64')),
  }),
  guard('Integer powers are rounded to float64, and saturate.', isInteger, {
    Pow: ([x, y], b) => (isInteger(y.dtype) ? integerPower(b, x, y) : undefined),
  }),
].flat();
