/** How `nx` calls an operator: in its newest form, on any element type, knowing nothing of opsets or runtimes. */
import { DTypeError, Tensor, type OpName } from '../../ir/index.js';
import {
  parameterAt,
  schemaOf,
  toAttributes,
  withLiterals,
  type Literal,
  type PlainAttributes,
} from '../../ops/index.js';
import { dispatch } from '../../trace/index.js';
import { NDArray } from './ndarray.js';

/** A literal takes the type that its place calls for: that of its sibling operand, or int64 for axes and shapes. */
export type ApplyInput = NDArray | Literal | undefined;

/** Applies an operator with several outputs to real arrays. Nothing is promoted: operands must agree already. */
export function applyMulti(
  opType: OpName,
  inputs: readonly ApplyInput[],
  attributes: PlainAttributes | undefined,
  outputCount: number,
): NDArray[] {
  const schema = schemaOf(opType);
  const given = inputs.map((input) => {
    if (!(input instanceof NDArray)) return input;
    if (input.imagHandle)
      throw new DTypeError('complex arrays are not supported here. Take nx.real or nx.abs first.');
    return input.handle;
  });
  return dispatch({
    schema,
    inputs: withLiterals(schema, given),
    attributes: toAttributes(schema, attributes),
    outputCount,
  }).map((handle) => new NDArray(handle));
}

/** Applies an operator with one output. Linear and bilinear operators, `Div` and `Equal` take complex arrays too. */
export function apply(opType: OpName, inputs: readonly ApplyInput[], attributes?: PlainAttributes): NDArray {
  const complex = inputs.findIndex((input) => input instanceof NDArray && input.imagHandle);
  const result = complex < 0 ? undefined : applyComplex(opType, inputs, attributes, complex);
  return result ?? applyMulti(opType, inputs, attributes, 1)[0];
}

/** A complex array from two real ones of one type and shape. */
export function fromParts(real: NDArray, imag: NDArray): NDArray {
  return new NDArray(real.handle, imag.handle);
}

/** The real and imaginary parts of a numeric array. Those of a real array are itself and zeros. */
export function partsOf(x: NDArray): [real: NDArray, imag: NDArray] {
  if (x.imagHandle) return [new NDArray(x.handle), new NDArray(x.imagHandle)];
  return [x, apply('Expand', [new NDArray(Tensor.scalar(x.dtype, 0)), apply('Shape', [x])])];
}

/** A complex array from a real one whose last axis holds the two parts. */
export function fromPairs(pairs: NDArray): NDArray {
  const part = (index: number): NDArray => apply('Gather', [pairs, index], { axis: pairs.ndim - 1 });
  return fromParts(part(0), part(1));
}

/** A complex array as a real one with a last axis of 2. Any other array is returned as it is. */
export function toPairs(x: NDArray): NDArray {
  if (!x.imagHandle) return x;
  const parts = partsOf(x).map((part) => apply('Unsqueeze', [part, [x.ndim]]));
  return apply('Concat', parts, { axis: x.ndim });
}

function applyComplex(
  opType: OpName,
  inputs: readonly ApplyInput[],
  attributes: PlainAttributes | undefined,
  first: number,
): NDArray | undefined {
  const { inputs: formals, traits } = schemaOf(opType);
  const isData = (i: number): boolean => parameterAt(formals, i)?.type === parameterAt(formals, first)?.type;
  const split = inputs.map((input, i): ApplyInput[] => {
    if (input === undefined || !isData(i)) return [input, input];
    return input instanceof NDArray ? partsOf(input) : [input, 0];
  });
  const part = (i: number): NDArray =>
    apply(
      opType,
      split.map((parts) => parts[i]),
      attributes,
    );
  // A scatter that multiplies or compares would mix the parts.
  const additive = [undefined, 'none', 'add'].includes(attributes?.reduction as string | undefined);
  if (traits.has('linear') && additive) return fromParts(part(0), part(1));
  if (opType === 'Shape' || opType === 'Size') return part(0);
  if (opType === 'Equal') return apply('And', [part(0), part(1)]);
  if (inputs.length !== 2) return undefined;
  const [[a, b], [c, d]] = split;
  if (opType === 'Div') return divideComplex(a, b, c, d);
  if (opType !== 'Mul' && opType !== 'MatMul') return undefined;
  const times = (x: ApplyInput, y: ApplyInput): NDArray => apply(opType, [x, y]);
  return fromParts(apply('Sub', [part(0), part(1)]), apply('Add', [times(a, d), times(b, c)]));
}

/** (a + bi) / (c + di), by Smith's method: scaling by the divisor's larger part avoids squaring it. */
function divideComplex(a: ApplyInput, b: ApplyInput, c: ApplyInput, d: ApplyInput): NDArray {
  const op = (opType: OpName, ...operands: ApplyInput[]): NDArray => apply(opType, operands);
  if (!(c instanceof NDArray)) return fromParts(op('Div', a, c), op('Div', b, c));
  const steep = op('Less', op('Abs', c), op('Abs', d));
  const p = op('Where', steep, op('Div', c, d), 1);
  const q = op('Where', steep, 1, op('Where', op('Equal', d, 0), 0, op('Div', d, c)));
  const sum = op('Add', op('Mul', p, c), op('Mul', q, d));
  // NumPy ignores the sign of a zero divisor.
  const norm = op('Where', op('Equal', sum, 0), 0, sum);
  return fromParts(
    op('Div', op('Add', op('Mul', a, p), op('Mul', b, q)), norm),
    op('Div', op('Sub', op('Mul', b, p), op('Mul', a, q)), norm),
  );
}
