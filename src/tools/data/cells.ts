/** The text of one cell as an element, and back. */
import { FLOAT_FORMATS, type FloatDType } from '../../api/array/dtypes.js';
import { describeValue } from '../../arguments/index.js';
import {
  ELEMENTS,
  FormatError,
  integerRange,
  isBigInt,
  isInteger,
  type ElementType,
  type Scalar,
} from '../../ir/index.js';

/** What stands before a number's fraction. */
export type DecimalMark = '.' | ',';

/** Reads one cell, or throws a `FormatError` to which the caller adds the place. */
export type CellReader = (text: string) => Scalar;

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const WHOLE = /^[+-]?\d+$/;
/** 1.234 and 1,234 are a little over one, or over a thousand. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*(?=$|[.,]\d+$)/;
const MISSING = /^(|[+-]?nan|na|n\/a|#n\/a|<na>|null|none)$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const TRUE = /^(true|t|yes|y|1(\.0+)?)$/i;
const FALSE = /^(false|f|no|n|0(\.0+)?)$/i;

const tidy = (text: string): string => text.trim().replace('\u2212', '-');

/** A number as JS spells it, if the text is one under this decimal mark. */
function respell(text: string, mark: DecimalMark): string | undefined {
  const separator = GROUPED.exec(text);
  const grouped = separator && separator[1] !== mark;
  const digits = grouped ? separator[0].replaceAll(separator[1], '') + text.slice(separator[0].length) : text;
  if (mark === ',' && digits.includes('.')) return undefined;
  const spelt = digits.replace(mark, '.');
  return PLAIN.test(spelt) ? spelt : undefined;
}

/** The decimal mark, if the text is a number under only one of the two. */
export function markIn(cell: string): DecimalMark | undefined {
  const [point, comma] = [respell(tidy(cell), '.'), respell(tidy(cell), ',')];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? ',' : '.';
}

export function isNumber(cell: string): boolean {
  return (respell(tidy(cell), '.') ?? respell(tidy(cell), ',')) !== undefined;
}

/** Whether a cell holds a number, a bool or a missing value, as no name of a column does. */
export function isValue(cell: string): boolean {
  const text = tidy(cell);
  return MISSING.test(text) || INFINITE.test(text) || /^(true|false)$/i.test(text) || isNumber(text);
}

export class NumberStyle {
  constructor(
    /** Undefined until a number shows it. */
    private mark: DecimalMark | undefined,
    /** Whether the user gave the mark. Only then is the other one, alone in a number, taken to group thousands. */
    private readonly stated = false,
    private readonly remedy = 'Name the decimal mark with --decimal . or --decimal ,',
  ) {}

  /** The number as JS spells it. */
  spell(text: string): string {
    if (this.mark === '.' ? PLAIN.test(text) : WHOLE.test(text)) return text;
    this.mark ??= markIn(text);
    if (!this.stated && AMBIGUOUS.test(text) && !(this.mark && text.includes(this.mark))) {
      const readings = `${text.replace(/[.,]/, '')} or ${text.replace(',', '.')}`;
      throw new FormatError(`${describeValue(text)} could be ${readings}. ${this.remedy}`);
    }
    const spelt = respell(text, this.mark ?? '.');
    if (spelt !== undefined) return spelt;
    if (!isNumber(text))
      throw new FormatError(
        `${describeValue(text)} is not a number. Write digits only, with no unit or symbol.`,
      );
    throw new FormatError(
      `${describeValue(text)} does not use the file's decimal mark, "${this.mark}". Use one mark throughout.`,
    );
  }
}

/**
 * Whether a number such as 1.2e+07 may stand for a longer one that was rounded. R writes it so only where it is exact, up
 * to 15 digits. Spreadsheets round, with a capital E, from 12 digits on or to a set width; C's %g rounds to six digits.
 */
function mayBeRounded(spelt: string, digits: number, fraction: string): boolean {
  if (spelt.includes('E+') && (digits > 11 || fraction.length > 1)) return true;
  return digits > 15 || (fraction.length >= 5 && spelt.length >= digits);
}

/** The exact value of a decimal that is whole, such as `12.0` or `1e3`. */
function wholeValue(spelt: string, cell: string): bigint {
  if (WHOLE.test(spelt)) return BigInt(spelt);
  const [, sign, whole, fraction = '', exponent = '0'] = /^([+-]?)(\d*)(?:\.(\d*))?(?:e(.+))?$/i.exec(spelt)!;
  const shift = Number(exponent) - fraction.length;
  if (shift > 0 && fraction !== '' && mayBeRounded(spelt, whole.length + Number(exponent), fraction)) {
    throw new FormatError(
      `${describeValue(cell)} may have lost digits, as long integers do in a spreadsheet. Write it in full.`,
    );
  }
  // Past these bounds, the verdict is the same.
  const scale = 10n ** BigInt(Math.min(Math.abs(shift), spelt.length + 20));
  const digits = BigInt(sign + whole + fraction);
  if (shift >= 0) return digits * scale;
  if (digits % scale === 0n) return digits / scale;
  throw new FormatError(`${describeValue(cell)} is not a whole number. Round it first.`);
}

function integerReader(dtype: ElementType, style: NumberStyle): CellReader {
  const [least, greatest] = integerRange(dtype);
  return (cell) => {
    const text = tidy(cell);
    if (MISSING.test(text))
      throw new FormatError(
        `${describeValue(cell)} is a missing value, which ${dtype} cannot hold. Fill it in.`,
      );
    const value = wholeValue(style.spell(text), cell);
    if (value >= least && value <= greatest) return isBigInt(dtype) ? value : Number(value);
    throw new FormatError(
      `${describeValue(cell)} does not fit ${dtype}, which holds ${least} to ${greatest}.`,
    );
  };
}

/** The least magnitude that rounds to infinity in a float type. */
export function overflowOf(dtype: ElementType): number {
  const { max, eps } = FLOAT_FORMATS[dtype as FloatDType] ?? FLOAT_FORMATS.float32;
  return max + (max / (2 - eps)) * (eps / 2);
}

function floatReader(dtype: ElementType, style: NumberStyle): CellReader {
  const overflow = overflowOf(dtype);
  return (cell) => {
    const text = tidy(cell);
    if (MISSING.test(text)) return NaN;
    if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    const spelt = style.spell(text);
    const value = Number(spelt);
    // A long integer keeps its digits until it is stored, so that their loss can be reported.
    if (Math.abs(value) < overflow)
      return Math.abs(value) >= 2 ** 53 && WHOLE.test(spelt) ? BigInt(spelt) : value;
    throw new FormatError(`${describeValue(cell)} is too large for ${dtype}.`);
  };
}

function readBool(cell: string): boolean {
  if (TRUE.test(cell.trim())) return true;
  if (FALSE.test(cell.trim())) return false;
  throw new FormatError(`${describeValue(cell)} is neither true nor false. Write true, false, 1 or 0.`);
}

/** The reader for cells of a dtype. Strings are taken as they are. */
export function cellReader(dtype: ElementType, style: NumberStyle): CellReader {
  if (dtype === 'string') return (cell) => cell;
  if (dtype === 'bool') return readBool;
  return isInteger(dtype) ? integerReader(dtype, style) : floatReader(dtype, style);
}

/** Unlike `shortestFloat32`, this does not mind how a tie is rounded, which makes it several times faster. */
function shortFloat32(value: number): number {
  for (let digits = 6; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (digits === 9 || Math.fround(short) === value) return short;
  }
}

/** Writes numbers and bools of a dtype with the fewest digits that read back the same. */
export function cellWriter(dtype: ElementType): (value: Scalar) => string {
  if (dtype === 'bool') return (value) => (value ? 'true' : 'false');
  const { kind, bits } = ELEMENTS[dtype];
  if (kind !== 'float') return String;
  return (value) =>
    Object.is(value, -0) ? '-0.0' : String(bits < 64 ? shortFloat32(value as number) : value);
}
