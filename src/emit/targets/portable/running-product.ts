/** CumProd before the opset that has it, without the Scan that few consumers run. */
import { fromFront, scalarOf } from '../../../analysis/index.js';
import { isFloat, range, type Value } from '../../../ir/index.js';
import type { Builder } from '../../../rewrite/index.js';
import { before } from '../../opsets/adapter.js';

/** Each step multiplies by the products that end `reach` places earlier, and so doubles the run that they cover. */
function byDoubling(b: Builder, x: Value, axis: number, length: number): Value {
  const rank = x.shape!.length;
  for (let reach = 1; reach < length; reach *= 2) {
    const earlier = b.op('Slice', [x, [0], [length - reach], [axis]]);
    x = b.op('Mul', [x, b.op('Pad', [earlier, range(2 * rank).map((i) => (i === axis ? reach : 0)), 1])]);
  }
  return x;
}

/** The magnitudes as a sum of logarithms, and the sign from the count of negative factors. */
function byLogarithms(b: Builder, x: Value, axis: number): Value {
  const { Abs, CumSum, Exp, Less, Log, Mul, Sub } = b.ops;
  const negatives = CumSum(b.cast(Less(x, 0), x.dtype), axis);
  return Mul(Exp(CumSum(Log(Abs(x)), axis)), Sub(1, Mul(b.op('Mod', [negatives, 2], { fmod: 1 }), 2)));
}

export const runningProduct = before(26, ['CumProd'], 'Few consumers have Scan.', (node, b, a) => {
  const [x, given] = [node.inputs[0]!, scalarOf(node.inputs[1])];
  if (!x.shape || given === undefined || a.flag('exclusive') || a.flag('reverse')) return undefined;
  const axis = fromFront(given, x.shape.length);
  const length = x.shape[axis];
  if (typeof length === 'number') return byDoubling(b, x, axis, length);
  return isFloat(x.dtype) && x.dtype !== 'float16' ? byLogarithms(b, x, axis) : undefined;
});
