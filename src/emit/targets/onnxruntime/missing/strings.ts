/** Compares, sorts and pads strings as their ranks, which Unique gives at every opset. */
import { integerRange, Tensor, tensorType, type Value } from '../../../../ir/index.js';
import { each, operatorsWith } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { only, whereMissing } from '../row.js';
import { carry, EXTREMES } from './carriers.js';

const throughRanks: Rewrite = (_, b, node) => {
  const { Add, Equal, Shape, Slice, Where } = b.ops;
  let words: Value;
  function encode(data: Value[]): Value[] {
    const vectors = data.map((value) => b.flatten(value));
    // The empty string gets rank 0, which is what Pad and Trilu fill with.
    const all = b.op('Concat', [Tensor.of('string', [1], ['']), ...vectors], { axis: 0 });
    const [sorted, , ranks] = b.opMulti('Unique', [all], undefined, 3);
    words = sorted;
    let end = b.constant(Tensor.ints([1]));
    return data.map((value, i) => {
      const start = end;
      end = Add(start, Shape(vectors[i]));
      const part = b.reshape(Slice(ranks, start, end), Shape(value));
      part.type = tensorType('int64', value.shape);
      return b.cast(part, 'int32');
    });
  }
  function decode(ranks: Value): Value {
    // Reducing nothing gives an end of the range of int32, and should give the empty string.
    const end = EXTREMES.indexOf(node.opType);
    if (end >= 0) ranks = Where(Equal(ranks, integerRange('int32')[end]), 0, ranks);
    return b.op('Gather', [words, ranks]);
  }
  return carry(node, b, encode, decode);
};

export const STRING_ROWS = whereMissing(
  'Strings cannot be ordered or padded.',
  only('string'),
  each([...operatorsWith('ordering'), 'Pad', 'Trilu'], throughRanks),
);
