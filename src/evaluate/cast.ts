/** Conversion between element types. */
import { isBigInt, isFloat, roundToOdd, type ElementType, type Tensor } from '../ir/index.js';
import { formatFloat, parseFloatText, parseIntegerText } from './number-text.js';
import type { Item } from './storage.js';
import { map, type ItemFunction } from './walk.js';

function fromBigInt(to: ElementType): (x: bigint) => Item {
  if (to === 'bool') return (x) => Number(x !== 0n);
  if (isBigInt(to)) return (x) => x;
  if (isFloat(to)) return to === 'float64' ? Number : roundToOdd;
  return (x) => Number(BigInt.asIntN(32, x));
}

/** NaN and the infinities have no integer. They give what onnxruntime gives on x64. */
function fromNumber(to: ElementType): (x: number) => Item {
  if (to === 'bool') return (x) => Number(x !== 0);
  if (to === 'int32') return (x) => (Number.isFinite(x) ? x : -(2 ** 31));
  if (!isBigInt(to)) return (x) => x;
  return (x) => {
    if (Number.isFinite(x)) return BigInt(Math.trunc(x));
    return to === 'uint64' && x > 0 ? 0n : -(2n ** 63n);
  };
}

function converter(from: ElementType, to: ElementType): ItemFunction {
  if (to === 'string') return isFloat(from) ? formatFloat : String;
  if (from !== 'string') return isBigInt(from) ? fromBigInt(to) : fromNumber(to);
  if (isFloat(to)) return parseFloatText;
  const convert = fromBigInt(to);
  return (text: string) => convert(parseIntegerText(text, to));
}

/** `x` as another element type. Floats round to nearest; a float becomes an integer by truncating, then wrapping. */
export function cast(x: Tensor, to: ElementType): Tensor {
  return x.dtype === to ? x : map(to, [x], converter(x.dtype, to));
}
