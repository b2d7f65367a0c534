/** Prints tensors as NumPy does, with its default options. */
import {
  ELEMENTS,
  printable,
  roundToDigits,
  shortestFloat32,
  Tensor,
  type ElementType,
  type Scalar,
} from '../../ir/index.js';

const PRECISION = 8;
const LINE_WIDTH = 75;
const SUMMARY_THRESHOLD = 1000;
const EDGE_ITEMS = 3;
const MAX_SHOWN = 2000;

/** The fewest digits that tell a float from its neighbours of the same type. */
function shortest(value: number, dtype: ElementType): number {
  if (dtype === 'float64') return value;
  if (dtype === 'float32') return shortestFloat32(value);
  for (let digits = 1; ; digits++) {
    const short = roundToDigits(value, digits);
    if (Tensor.scalar(dtype, short).numbers()[0] === value) return short;
  }
}

const sign = (value: number): string => (value < 0 || Object.is(value, -0) ? '-' : '');
const special = (value: number): string => (Number.isNaN(value) ? 'nan' : `${sign(value)}inf`);
const widest = (texts: readonly string[]): number =>
  texts.reduce((width, text) => Math.max(width, text.length), 0);

/** The digits before the point, those after it, and the exponent. */
function split(value: number, dtype: ElementType, scientific: boolean): [string, string, string] {
  const size = Math.abs(value);
  const short = shortest(size, dtype);
  const wholeDigits = scientific ? 1 : Number(size.toExponential().split('e')[1]) + 1;
  const write = (number: number): string => (scientific ? number.toExponential() : String(number));
  const text = write(/\.\d{9}/.test(write(short)) ? roundToDigits(size, wholeDigits + PRECISION) : short);
  const [, whole, fraction, exponent] = /^(\d+)\.?(\d*?)0*(?:e(.*))?$/.exec(text)!;
  return [sign(value) + whole, fraction, exponent ?? ''];
}

function formatFloats(values: readonly number[], dtype: ElementType): string[] {
  const sizes = values.filter((value) => Number.isFinite(value) && value !== 0).map(Math.abs);
  const most = sizes.reduce((a, b) => Math.max(a, b), 0);
  const least = sizes.reduce((a, b) => Math.min(a, b), Infinity);
  const cutoff = dtype === 'float64' ? 1e8 : dtype === 'float32' ? 1e6 : 1e3;
  const scientific = most >= cutoff || shortest(Math.min(least, 1), dtype) < 1e-4 || most / least > 1000;
  const parts = values.map((value) => (Number.isFinite(value) ? split(value, dtype, scientific) : undefined));
  const [, right, power] = [0, 1, 2].map((i) => widest(parts.map((part) => part?.[i] ?? '')));
  return parts.map((part, i) => {
    if (!part) return special(values[i]);
    const [whole, fraction, exponent] = part;
    if (!scientific) return `${whole}.${fraction.padEnd(right)}`;
    const mantissa =
      sign(values[i]) +
      roundToDigits(Math.abs(values[i]), right + 1)
        .toExponential(right)
        .split('e')[0];
    const exact = fraction.length < right && Number(mantissa) < 10 && Number(mantissa) > -10;
    const digits = exact ? mantissa : `${whole}.${fraction.padEnd(right, '0')}`;
    return `${digits}e${exponent[0]}${exponent.slice(1).padStart(Math.max(2, power - 1), '0')}`;
  });
}

function aligned(texts: readonly string[]): string[] {
  const width = widest(texts);
  return texts.map((text) => text.padStart(width));
}

function formatElements(values: readonly Scalar[], dtype: ElementType, alone: boolean): string[] {
  switch (ELEMENTS[dtype].kind) {
    case 'string':
      return values.map((text) => printable(`'${String(text).replace(/['\\]/g, '\\$&')}'`));
    case 'bool':
      return values.map((value) => (value ? 'True'.padStart(alone ? 0 : 5) : 'False'));
    case 'float':
      return aligned(formatFloats(values as number[], dtype));
    default:
      return aligned(values.map(String));
  }
}

/** The offsets of the elements that are shown, nested by axis, with `null` for each gap. */
type Layout = number | null | Layout[];

function layOut(shape: readonly number[], summarize: boolean, offset = 0): Layout {
  if (shape.length === 0) return offset;
  const [length, ...rest] = shape;
  const cut = summarize && length > 2 * EDGE_ITEMS;
  return Array.from({ length: cut ? 2 * EDGE_ITEMS + 1 : length }, (_, i) => {
    if (cut && i === EDGE_ITEMS) return null;
    const index = cut && i > EDGE_ITEMS ? length - 1 - 2 * EDGE_ITEMS + i : i;
    return layOut(rest, summarize, offset * length + index);
  });
}

/** NumPy shortens only long axes, so an array with many axes may have too many elements to show even then. */
export function floodsScreen({ shape }: Tensor): boolean {
  return shape.reduce((shown, length) => shown * Math.min(length, 2 * EDGE_ITEMS), 1) > MAX_SHOWN;
}

function elementTexts(real: Tensor, imag: Tensor | undefined, offsets: readonly number[]): string[] {
  const format = (tensor: Tensor): string[] => {
    const values = tensor.values();
    return formatElements(
      offsets.map((i) => values[i]),
      tensor.dtype,
      tensor.shape.length === 0,
    );
  };
  if (!imag) return format(real);
  const signed = format(imag).map((text) =>
    text
      .trimStart()
      .replace(/^(?!-)/, '+')
      .replace(/ *$/, 'j$&'),
  );
  const tails = aligned(signed);
  return format(real).map((text, i) => text + tails[i]);
}

/**
 * The elements in brackets. `str(x)` uses the separator `' '`; `repr(x)` uses `', '`, after `indent` columns of prefix.
 * A complex array comes as its two parts.
 */
export function formatElementsOf(
  real: Tensor,
  imag: Tensor | undefined,
  separator: string,
  indent: number,
): string {
  if (real.size === 0) return '[]';
  const layout = layOut(real.shape, real.size > SUMMARY_THRESHOLD);
  const offsets = ([layout] as unknown[]).flat(Infinity).filter((offset) => offset !== null) as number[];
  const texts = elementTexts(real, imag, offsets);
  let next = 0;

  function render(item: Layout, rank: number, column: number, width: number): string {
    if (!Array.isArray(item)) return item === null ? '...' : texts[next++];
    const margin = ' '.repeat(column + 1);
    const words = item.map((child) => render(child, rank - 1, column + 1, width - 1));
    if (rank > 1) return `[${words.join(separator.trimEnd() + '\n'.repeat(rank - 1) + margin)}]`;
    const lines = [margin];
    words.forEach((word, i) => {
      const last = lines.length - 1;
      if (lines[last] !== margin && lines[last].length + word.length > width - 1) {
        lines[last] = lines[last].trimEnd();
        lines.push(margin);
      }
      lines[lines.length - 1] += word + (i < words.length - 1 ? separator : '');
    });
    return `[${lines.join('\n').slice(margin.length)}]`;
  }

  return render(layout, real.shape.length, indent, indent > 0 ? LINE_WIDTH - 1 : LINE_WIDTH);
}
