/**
 * The runtime's Where fills two arrays, one from each branch and with zeros elsewhere, and takes whichever element
 * is not zero. For two zeros it takes the second array's, unless broadcasting stretches that array.
 */
import { mayBeNegative, mayBeNegativeZero } from '../../../../analysis/floats.js';
import { isFloat, sameDim, type Node, type OpName, type Value } from '../../../../ir/index.js';
import { proven } from '../../../../rewrite/index.js';
import { sourceOf } from '../hazards/view.js';
import { edgeGuard } from '../row.js';

const TESTS: readonly OpName[] = [
  'Less',
  'LessOrEqual',
  'Greater',
  'GreaterOrEqual',
  'Equal',
  'IsNaN',
  'IsInf',
];

/** Whether `x` has no axis along which both `others` are stretched. */
function isCovered(x: Value, ...others: Value[]): boolean {
  const covers = (dim: number | string | null, i: number, { length }: readonly unknown[]): boolean =>
    dim === 1 || others.some(({ shape }) => sameDim(dim, shape?.at(i - length) ?? null));
  // A comparison is at least as large as its operands, even where sizes have no names.
  const compared = others[0].producer?.isOneOf(TESTS);
  return (compared && others[0].producer!.inputs.includes(x)) || (x.shape?.every(covers) ?? false);
}

/** Whether a test is `x > y` for a `y` that is not negative, so that it never picks a zero of `x`. */
function provesPositive({ producer }: Value, x: Value): boolean {
  const side = producer?.is('Greater') ? 0 : producer?.is('Less') ? 1 : -1;
  return side >= 0 && producer!.inputs[side] === x && !mayBeNegative(producer!.inputs[1 - side]!);
}

/** The Not that makes a test, once the runtime has removed idle nodes of the same shape. */
function negationOf(test: Value): Node | undefined {
  const { producer } = sourceOf(test, undefined, (node) => node.isOneOf(['Transpose', 'Expand', 'If']));
  return producer?.is('Not') ? producer : undefined;
}

export const WHERE_ROWS = edgeGuard('It turns -0 into +0, always from its first branch.', isFloat, {
  Where([test, x, y], b) {
    // The runtime's optimiser drops a Not and swaps the branches, so that is done here first.
    const given = test;
    for (let not; (not = negationOf(test));) [test, x, y] = [not.inputs[0]!, y, x];
    const [first, second] = [mayBeNegativeZero(x) && !provesPositive(test, x), mayBeNegativeZero(y)];
    const { Mul, Where } = b.ops;
    if (!first && (!second || isCovered(x, test, y)))
      return test === given ? undefined : proven(Where(test, x, y));
    const opposite = b.op('Xor', [test, true]);
    if (!second && isCovered(y, test, x)) return proven(Where(opposite, y, x));
    return Mul(proven(Where(opposite, 1, x)), proven(Where(test, 1, y)));
  },
});
