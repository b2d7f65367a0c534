/**
 * The corners in which runtimes differ from the reference kernels. Traced code gets guards there. A loaded model's
 * nodes get none, so folding one in such a corner would change what the model gives.
 */
import { isFloat, isInteger, type Attributes, type OpName, type Tensor } from '../ir/index.js';
import { AttributeReader, operatorsWith, type OpSchema } from '../ops/index.js';

/** A call on constants, and what the reference kernel gives. */
interface Folded {
  readonly inputs: readonly Tensor[];
  readonly results: readonly Tensor[];
  readonly a: AttributeReader;
}

type Corner = (call: Folded) => boolean;

const INT32_MAX = 2 ** 31 - 1;

const holds = (tensor: Tensor | undefined, test: (n: number) => boolean): boolean =>
  tensor !== undefined && tensor.dtype !== 'string' && tensor.numbers().some(test);

/** Whether an operand or a result has an element that passes a test. */
const anywhere =
  (test: (n: number) => boolean, among: (tensor: Tensor) => boolean): Corner =>
  ({ inputs, results }) =>
    [...inputs, ...results].some((tensor) => tensor && among(tensor) && holds(tensor, test));

const inFloats = ({ dtype }: Tensor): boolean => isFloat(dtype);
const inIntegers = ({ dtype }: Tensor): boolean => isInteger(dtype);

const always: Corner = () => true;
const notFinite = anywhere((n) => !Number.isFinite(n), inFloats);
const negativeZero = anywhere((n) => Object.is(n, -0), inFloats);
const pastInt32 = anywhere((n) => Math.abs(n) > INT32_MAX, inIntegers);
const empty: Corner = ({ inputs }) => inputs[0].size === 0 || inputs[1]?.size === 0;
const ofFloats: Corner = ({ inputs }) => inFloats(inputs[0]);
const ofIntegers: Corner = ({ inputs }) => !inFloats(inputs[0]);
const samePadding: Corner = ({ a }) => a.string('auto_pad').startsWith('SAME');

/** Runtimes accumulate integers in float64, and saturate. A result that has wrapped may look small, so this bounds it. */
const mayOverflow =
  (bound: (magnitudes: number[], call: Folded) => number): Corner =>
  (call) =>
    inIntegers(call.inputs[0]) && !(bound(call.inputs[0].numbers().map(Math.abs), call) <= INT32_MAX);

const sumOverflows = mayOverflow((terms) => terms.reduce((sum, term) => sum + term, 0));
const squaresOverflow = mayOverflow((terms) => terms.reduce((sum, term) => sum + term * term, 0));
const productOverflows = mayOverflow((factors) => factors.reduce((all, n) => all * Math.max(n, 1), 1));
const powerOverflows = mayOverflow(
  (bases, { inputs }) =>
    bases.reduce((a, b) => Math.max(a, b), 1) ** inputs[1].numbers().reduce((a, b) => Math.max(a, b), 0),
);

/** A zero divisor fails a run, as does the least integer over -1. */
const traps: Corner = ({ inputs: [x, y] }) =>
  inIntegers(y) &&
  (holds(y, (n) => n === 0) || (holds(y, (n) => n === -1) && holds(x, (n) => n < -INT32_MAX)));

/** Text has its own spellings, and a float outside an integer type's range has no defined value. */
const oddCast: Corner = ({ inputs: [x], results: [y] }) => {
  if (x.dtype === y.dtype) return false;
  if (x.dtype === 'string' || y.dtype === 'string') return true;
  if (!inFloats(x) || !inIntegers(y)) return false;
  const cast = y.numbers();
  return x.numbers().some((n, i) => Math.trunc(n) !== cast[i]);
};

const CORNERS: readonly (readonly [readonly OpName[], ...Corner[]])[] = [
  [operatorsWith('reduction'), notFinite, ({ inputs }) => inputs[0].size === 0],
  [['ReduceSum', 'ReduceL1', 'ReduceMean'], sumOverflows],
  [['ReduceSumSquare', 'ReduceL2'], squaresOverflow],
  [['ReduceProd'], productOverflows],
  [['ReduceLogSum', 'ReduceLogSumExp', 'Einsum'], ofIntegers],
  [['ArgMax', 'ArgMin', 'TopK', 'Unique', 'MatMul', 'Gemm', 'Einsum', 'Det'], notFinite, empty],
  [['MaxPool', 'GlobalMaxPool', 'Clip', 'Hardmax', 'Softmax', 'LogSoftmax', 'Sign', 'Relu'], notFinite],
  [['ScatterElements', 'ScatterND'], (call) => call.a.string('reduction') !== 'none' && notFinite(call)],
  [['Max', 'Min', 'Clip', 'Sign', 'ReduceMax', 'ReduceMin', 'Mod', 'Range'], pastInt32],
  [['Div', 'Mod'], traps],
  [['Pow'], powerOverflows, (call) => ofIntegers(call) && holds(call.inputs[1], (n) => n < 0)],
  [['Where'], negativeZero],
  [['Cast', 'CastLike'], oddCast],
  [['Sigmoid'], ({ inputs }) => holds(inputs[0], (n) => n < -4)],
  [['Range'], (call) => ofFloats(call) && call.inputs.some((x) => holds(x, (n) => !Number.isInteger(n)))],
  [['MaxPool', 'AveragePool'], samePadding],
  [['DFT', 'STFT', 'StringNormalizer'], always],
  [
    ['Pad'],
    ({ inputs, a }) =>
      a.string('mode') !== 'constant' && (inputs[0].size === 0 || holds(inputs[1], (n) => n < 0)),
  ],
  [['Gather'], ({ inputs: [x] }) => x.dtype === 'string' && x.shape.length > 1],
  [['Slice'], ({ inputs }) => holds(inputs[4], (n) => n < 0) && holds(inputs[2], (n) => n >= INT32_MAX)],
];

const BY_OPERATOR = new Map<OpName | undefined, Corner[]>();
for (const [operators, ...corners] of CORNERS)
  for (const name of operators) BY_OPERATOR.set(name, [...(BY_OPERATOR.get(name) ?? []), ...corners]);

/** Runtimes compute float16 in float32, and carry that on to the next node unrounded. */
function roundsToHalf({ traits, op }: OpSchema, { results }: Folded): boolean {
  return results[0].dtype === 'float16' && !traits.has('movesData') && op !== 'Concat' && op !== 'Cast';
}

/** Whether a runtime may give something else than `results`, beyond rounding, for this call. */
export function isDisputed(
  schema: OpSchema,
  inputs: readonly (Tensor | undefined)[],
  attributes: Attributes,
  results: readonly Tensor[],
): boolean {
  const call = { inputs: inputs as readonly Tensor[], results, a: new AttributeReader(schema, attributes) };
  return roundsToHalf(schema, call) || (BY_OPERATOR.get(schema.op)?.some((corner) => corner(call)) ?? false);
}
