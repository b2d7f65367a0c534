/** Operators whose kernels depend on more than the type of one input. */
import { holds, isFloat, isInteger, Tensor, type ElementType } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { proven, type Rewrite } from '../../../../rewrite/index.js';
import { spellOutRoiAlign } from '../../../opsets/down/roi-align.js';
import { anyType, loads, only, row } from '../row.js';
import { integerPower } from '../wrong/integer-power.js';
import { castAround } from './carriers.js';

const EXPONENTS: readonly ElementType[] = ['int32', 'int64', 'float32', 'float64'];
const ONE_HOT_VALUES: readonly ElementType[] = ['int64', 'float32', 'string'];

const flooredMod: Rewrite = ([x, y], b, node) => {
  if (attributesOf(node).flag('fmod')) return undefined;
  const { Abs, Add, Less, Mul, Where } = b.ops;
  const sign = proven(Where(Less(y, 0), Tensor.scalar(x.dtype, -1), 1));
  // With the divisor made positive, a negative remainder is one divisor short. Abs clears the sign of a zero.
  const rest = b.op('Mod', [Mul(x, sign), y], { fmod: 1 });
  return Mul(Abs(proven(Where(Less(rest, 0), Add(rest, Abs(y)), rest))), sign);
};

const power: Rewrite = ([x, y], b) => {
  const paired = x.dtype === y.dtype || (b.context.opset > 11 && EXPONENTS.includes(y.dtype));
  if (x.dtype === 'bfloat16' || y.dtype === 'undefined' || (paired && loads('Pow', x.dtype, b.context.opset)))
    return undefined;
  if (isInteger(x.dtype) && isInteger(y.dtype)) return integerPower(b, x, y);
  const common = isFloat(x.dtype) && holds(x.dtype, y.dtype) ? x.dtype : 'float64';
  return b.cast(b.op('Pow', [b.cast(x, common), b.cast(y, common)]), x.dtype);
};

const oneHot: Rewrite = ([indices, depth, values], b, node) => {
  const [direct, lone] = [ONE_HOT_VALUES.includes(values.dtype), indices.shape?.length === 0];
  if (direct && !lone && indices.dtype === 'int64' && depth.dtype === 'int64') return undefined;
  const [places, count] = [b.cast(indices, 'int64'), b.cast(depth, 'int64')];
  const pair = direct ? values : Tensor.ints([0, 1]);
  const hot = lone
    ? b.op('Squeeze', [b.op('OneHot', [b.op('Unsqueeze', [places, [0]]), count, pair]), [0]])
    : b.repeat(node, [places, count, pair])[0];
  return direct ? hot : b.op('Gather', [values, hot]);
};

const eyeLike: Rewrite = ([x], b, node) => {
  const [{ dtype }] = node.outputs;
  if (loads('EyeLike', x.dtype, b.context.opset) && loads('EyeLike', dtype, b.context.opset))
    return undefined;
  const like = b.op('ConstantOfShape', [b.op('Shape', [x])]);
  return b.cast(b.op('EyeLike', [like], { k: attributesOf(node).int('k') }), dtype);
};

const reducingScatter: Rewrite = (_, b, node) =>
  attributesOf(node).string('reduction') === 'none' ? undefined : castAround(node, b, 'float32');

export const SIGNATURE_ROWS = [
  row('Floats have only the remainder with the sign of the dividend.', { Mod: flooredMod }, isFloat),
  row(
    'Few pairs of a base and an exponent have kernels; at opset 11, only equal floats.',
    { Pow: power },
    anyType,
  ),
  row('Few triples of types have kernels, and no index of rank 0 has.', { OneHot: oneHot }, anyType),
  row('Both its input and its result must be of a few types.', { EyeLike: eyeLike }, anyType),
  row(
    'A reduction of float16 loads, but fails the run.',
    each(['ScatterElements', 'ScatterND'], reducingScatter),
    only('float16'),
  ),
  row(
    'Its version of opset 22 has no kernel.',
    { RoiAlign: (_, b, node) => spellOutRoiAlign(node, b) },
    (_, __, { opset }) => opset >= 22,
  ),
].flat();
