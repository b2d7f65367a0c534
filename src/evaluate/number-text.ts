/** Numbers as text and back, in the C library's way, which is onnxruntime's. */
import { DTypeError, ELEMENTS, roundToDigits, type ElementType } from '../ir/index.js';

const PRECISION = 8;

/** As `printf("%.8g")` writes it, but for `NaN`, `INF` and `-INF`. */
export function formatFloat(x: number): string {
  if (Number.isNaN(x)) return 'NaN';
  if (x < 0 || Object.is(x, -0)) return `-${formatFloat(-x)}`;
  if (x === Infinity) return 'INF';
  const rounded = roundToDigits(x, PRECISION);
  const [digits, power] = rounded.toExponential(PRECISION - 1).split('e');
  if (Number(power) >= -4 && Number(power) < PRECISION) return String(rounded);
  return `${Number(digits)}e${power[0]}${power.slice(1).padStart(2, '0')}`;
}

function notANumber(text: string, what: string): DTypeError {
  const shown = JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
  return new DTypeError(`the string ${shown} is not ${what}. Replace it before casting.`);
}

const FLOAT =
  /^[ \t-\r]*([+-]?)(?:(inf)|(nan)|0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?|((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))/i;

/** The number that a string starts with, as `strtod` reads it. */
export function parseFloatText(text: string): number {
  const match = FLOAT.exec(text);
  if (!match) throw notANumber(text, 'a number');
  const [, sign, infinite, nan, hex, fraction, power = 0, decimal] = match;
  if (nan) return NaN;
  let value = infinite ? Infinity : Number(decimal);
  if (hex !== undefined) value = parseInt(hex + fraction, 16) * 2 ** (Number(power) - 4 * fraction.length);
  return sign === '-' ? -value : value;
}

/** The whole number that a string starts with, as `strtoll` and `strtoull` read it. */
export function parseIntegerText(text: string, dtype: ElementType): bigint {
  const match = /^[ \t-\r]*([+-]?)0*(\d{1,21})/.exec(text);
  if (!match) throw notANumber(text, 'a whole number');
  const value = BigInt(match[1] + match[2]);
  const fits =
    ELEMENTS[dtype].kind === 'int' ? BigInt.asIntN(64, value) === value : BigInt(match[2]) < 2n ** 64n;
  if (!fits) throw notANumber(text, 'a whole number of 64 bits');
  return value;
}
