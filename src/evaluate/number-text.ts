/** Numbers as text, in the C library's way, which is onnxruntime's; and text as numbers, as strictly as NumPy. */
import { DTypeError, ELEMENTS, integerRange, isFloat, roundToDigits, type ElementType } from '../ir/index.js';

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

const SPACE = '[ \\t-\\r]*';
const FRACTION = '(?:[0-9]+(?:\\.[0-9]*)?|\\.[0-9]+)(?:[eE][+-]?[0-9]+)?';
const NOT_FINITE = '[nN][aA][nN]|[iI][nN][fF](?:[iI][nN][iI][tT][yY])?';

/** What a whole string must match to be cast to `dtype`. JS and RE2 read the pattern alike. */
export function numberPattern(dtype: ElementType): string {
  if (isFloat(dtype)) return `${SPACE}[+-]?(?:${FRACTION}|${NOT_FINITE})${SPACE}`;
  return `${SPACE}${ELEMENTS[dtype].kind === 'uint' ? '(?:\\+?[0-9]+|-0+)' : '[+-]?[0-9]+'}${SPACE}`;
}

const [FLOAT, INTEGER] = (['float64', 'int64'] as const).map(
  (dtype) => new RegExp(`^${numberPattern(dtype)}$`),
);

/** The number that a string spells. */
export function parseFloatText(text: string): number {
  if (!FLOAT.test(text)) throw notANumber(text, 'a number');
  return Number(text.replace(/inf(inity)?/i, 'Infinity'));
}

/** The whole number that a string spells, which must fit `dtype`. */
export function parseIntegerText(text: string, dtype: ElementType): bigint {
  if (!INTEGER.test(text)) throw notANumber(text, 'a whole number');
  const [least, greatest] = integerRange(dtype === 'bool' ? 'int64' : dtype);
  // Number takes linear time over any run of digits, and BigInt does not.
  const value = Math.abs(Number(text)) <= 2 ** 64 ? BigInt(text) : undefined;
  if (value === undefined || value < least || value > greatest)
    throw notANumber(text, `a whole number in the range of ${dtype}`);
  return value;
}
