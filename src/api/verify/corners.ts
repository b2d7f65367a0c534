/** Notices a run that reaches the corners which a portable model makes no promise about. */
import { isPlainNumber } from '../../analysis/index.js';
import type { Target } from '../../emit/index.js';
import { dtypeOf, isInteger, Tensor, type OpName } from '../../ir/index.js';
import { dispatch, withInterpreter, type Call, type Handle } from '../../trace/index.js';

const COMPARISONS: readonly OpName[] = ['Less', 'LessOrEqual', 'Greater', 'GreaterOrEqual'];

/** Whether runtimes are free to differ on this call: it orders a NaN, or divides an integer by zero. */
function isCorner({ schema, inputs }: Call): boolean {
  const has = (input: Handle | undefined, test: (x: number) => boolean): boolean =>
    input instanceof Tensor && isPlainNumber(input.dtype) && input.numbers().some(test);
  // Comparisons with NaN are false everywhere, and a function that looks for NaN relies on that.
  if ((schema.traits.has('ordering') && !COMPARISONS.includes(schema.op!)) || schema.op === 'MaxPool')
    return inputs.some((input) => has(input, Number.isNaN));
  const divisor = schema.op === 'Div' || schema.op === 'Mod' ? inputs[1] : undefined;
  return isInteger(dtypeOf(divisor?.type)) && has(divisor, (x) => x === 0);
}

/** The result of `body`, and whether it met a corner that the target concedes. */
export function watchingCorners<T>({ concessions }: Target, body: () => T): [result: T, metCorner: boolean] {
  if (!concessions.includes('corners')) return [body(), false];
  let met = false;
  const result = withInterpreter((call) => {
    met ||= isCorner(call);
    return dispatch(call);
  }, body);
  return [result, met];
}
