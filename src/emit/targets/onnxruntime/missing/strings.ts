/** Compares, sorts and pads strings as their ranks, which Unique gives at every opset. */
import { integerRange, Tensor, tensorType, type Value } from '../../../../ir/index.js';
import { flat, reshape } from '../../../opsets/build.js';
import type { Rule } from '../../../rule.js';
import { each, only, whereMissing, type Rewrite } from '../row.js';
import { notation } from '../notation.js';
import { carry, ORDERING } from './carriers.js';

const throughRanks: Rewrite = (_, b, node) => {
  const { Add, Equal, Shape, Slice, Where } = notation(b);
  let words: Value;
  function encode(data: Value[]): Value[] {
    const vectors = data.map((value) => flat(b, value));
    // The empty string gets rank 0, which is what Pad and Trilu fill with.
    const all = b.op('Concat', [Tensor.of('string', [1], ['']), ...vectors], { axis: 0 });
    const [sorted, , ranks] = b.opMulti('Unique', [all], undefined, { outputs: 3 });
    words = sorted;
    let end = b.constant(Tensor.ints([1]));
    return data.map((value, i) => {
      const start = end;
      end = Add(start, Shape(vectors[i]));
      const part = reshape(b, Slice(ranks, start, end), Shape(value));
      part.type = tensorType('int64', value.shape);
      return b.cast(part, 'int32');
    });
  }
  function decode(ranks: Value): Value {
    // Reducing nothing gives an end of the range of int32, and should give the empty string.
    const end = ['ReduceMax', 'ReduceMin'].indexOf(node.opType);
    if (end >= 0) ranks = Where(Equal(ranks, integerRange('int32')[end]), 0, ranks);
    return b.op('Gather', [words, ranks]);
  }
  return carry(node, b, encode, decode);
};

/** The row for operators that take no strings, or not at this opset. */
export const STRING_ROW: Rule = whereMissing(
  'Strings cannot be ordered or padded, nor compared before opset 19.',
  only('string'),
  each(`${ORDERING} Equal Pad Trilu`, throughRanks),
);
