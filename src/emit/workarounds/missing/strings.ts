/** Compares, sorts and pads strings as their ranks, which Unique gives at every opset. */
import { Tensor, tensorType, type Value } from '../../../ir/index.js';
import { flat, reshape } from '../../adapters/build.js';
import type { Rule } from '../../rule.js';
import { each, only, whereMissing, type Rewrite } from '../row.js';
import { notation } from '../notation.js';
import { carry, ORDERING } from './carriers.js';

const throughRanks: Rewrite = (_, b, node) => {
  const { Add, Max, Min, Shape, Slice, Sub } = notation(b);
  // The empty string gets rank 0, which is what Pad and Trilu fill with. These two also result from reducing nothing.
  const ends = node.is('ReduceMin') ? ['', '\u{10ffff}'] : [''];
  let words: Value;
  function encode(data: Value[]): Value[] {
    const vectors = data.map((value) => flat(b, value));
    const all = b.op('Concat', [Tensor.of('string', [ends.length], ends), ...vectors], { axis: 0 });
    const [sorted, , ranks] = b.opMulti('Unique', [all], undefined, { outputs: 3 });
    words = sorted;
    let end = b.constant(Tensor.ints([ends.length]));
    return data.map((value, i) => {
      const start = end;
      end = Add(start, Shape(vectors[i]));
      const part = reshape(b, Slice(ranks, start, end), Shape(value));
      part.type = tensorType('int64', value.shape);
      return b.cast(part, 'int32');
    });
  }
  function decode(ranks: Value): Value {
    if (node.is('ReduceMax')) ranks = Max(ranks, 0);
    if (node.is('ReduceMin')) ranks = Min(ranks, b.cast(Sub(b.op('Size', [words]), 1), 'int32'));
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
