/** Which of the NumPy cases the portable target promises, and how closely. */

const nameOf = ({ expr }) => expr.call ?? expr.method;
const isFloat = ({ dtype }) => dtype.startsWith('float');
const numbers = ({ data }) => data.map(Number);
const calls = (testCase, ...names) => names.includes(nameOf(testCase));

/** Each thing that the target concedes, and whether a case rests on it. */
const CONCEDED = {
  'an input is empty': ({ inputs }) => inputs.some(({ shape }) => shape.includes(0)),
  'an input is not finite': ({ inputs }) =>
    inputs.some((input) => isFloat(input) && !numbers(input).every(Number.isFinite)),
  'a divisor is 0': (testCase) =>
    calls(testCase, 'floorDivide', 'remainder', 'mod', 'fmod', 'divmod') &&
    testCase.inputs.slice(1).some((input) => numbers(input).includes(0)),
  'onnxruntime miscomputes this on integers past 32 bits': (testCase) =>
    calls(testCase, 'sign', 'max', 'min', 'maximum', 'minimum', 'clip', 'prod', 'pow') &&
    [...testCase.inputs, ...testCase.outputs].some(
      (array) => array.dtype.endsWith('int64') && numbers(array).some((n) => Math.abs(n) >= 2 ** 31),
    ),
  'a square overflows': (testCase) =>
    calls(testCase, 'hypot') &&
    testCase.inputs.some((input) => numbers(input).some((n) => Math.abs(n) > 1e19)),
  'a quotient rounds up to a whole number': (testCase) => {
    if (!calls(testCase, 'floorDivide', 'divmod') || testCase.inputs.filter(isFloat).length < 2) return false;
    const [dividends, divisors] = testCase.inputs.map(numbers);
    return dividends.some((a) => divisors.some((b) => Number.isInteger(a / b) && a % b !== 0));
  },
  'a reflected margin is as wide as its dynamic axis': ({ expr, inputs }, way) =>
    way === 'dynamic' &&
    expr.call === 'pad' &&
    expr.options?.mode === 'reflect' &&
    inputs[0].shape.some((size, axis) => {
      const widths = [expr.args[1]].flat();
      return (Array.isArray(widths[0]) ? widths[axis % widths.length] : widths).some(
        (width) => width >= size,
      );
    }),
};

/** Why the portable target does not promise NumPy's result for a case, if it does not. */
export const outOfScope = (testCase, way) =>
  Object.keys(CONCEDED).find((reason) => CONCEDED[reason](testCase, way));

/** The case with its tolerance there. `log1p` and `expm1` are the plain formulas, so they round as a number near 1 does. */
export function asConceded(testCase) {
  if (!calls(testCase, 'log1p', 'expm1')) return testCase;
  const epsilon = testCase.outputs[0].dtype === 'float64' ? 2 ** -52 : 2 ** -23;
  return { ...testCase, atol: Math.max(testCase.atol, epsilon) };
}
