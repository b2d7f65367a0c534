/** Casts of strings to numbers. The runtime reads as much of a string as looks like a number, and drops the rest. */
import { numberPattern } from '../../../../evaluate/number-text.js';
import {
  checkName,
  integerRange,
  isBigInt,
  isInteger,
  Tensor,
  warnOnce,
  type Value,
} from '../../../../ir/index.js';
import { each } from '../../../../ops/index.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { guard, only } from '../row.js';

/** The opset of RegexFullMatch and StringConcat. */
const REGEX_OPSET = 20;

/** `neutral` for each element. Where one is `bad`, the run fails on an index out of range, and quotes `fault`. */
function checked(b: Builder, bad: Value, neutral: Tensor, fault: string): Value {
  const result = b.op('Gather', [neutral, b.cast(bad, 'int64')]);
  if (result.producer) result.producer.name = checkName(`${b.origin ? `${b.origin.call}: ` : ''}${fault}`);
  return result;
}

const parseWhole: Rewrite = ([x], b, { outputs: [{ dtype }] }) => {
  if (dtype === 'string' || dtype === 'undefined') return undefined;
  let text = x;
  if (b.context.opset >= REGEX_OPSET) {
    const bad = b.op('Not', [b.op('RegexFullMatch', [x], { pattern: numberPattern(dtype) })]);
    const fault = `a string is not a number of type ${dtype}. Replace it before casting.`;
    text = b.op('StringConcat', [x, checked(b, bad, Tensor.of('string', [1], ['']), fault)]);
  } else {
    warnOnce(
      `below opset ${REGEX_OPSET} a model cannot check the strings that it casts to numbers, so "12kg" gives 12 ` +
        `and "1,234" gives 1. Use opset ${REGEX_OPSET} or later, where they fail the run.`,
    );
  }
  // The runtime itself refuses what does not fit 64 bits.
  if (!isInteger(dtype) || isBigInt(dtype)) return text === x ? undefined : b.cast(text, dtype);
  const wide = b.cast(text, 'int64');
  const [least, greatest] = integerRange(dtype);
  const outside = b.op('Or', [b.op('Less', [wide, least]), b.op('Greater', [wide, greatest])]);
  const fault = `a string holds a number outside the range of ${dtype}.`;
  return b.cast(b.op('Add', [wide, checked(b, outside, Tensor.ints([0]), fault)]), dtype);
};

export const PARSING_ROWS = guard(
  'It reads the number that a string starts with, and wraps one that does not fit.',
  only('string'),
  each(['Cast', 'CastLike'], parseWhole),
);
