/** Einsum: its equation, and the shape that follows from it. */
import { ArgumentError, broadcastShapes, range, ShapeError, type Dim } from '../../ir/index.js';
import type { InferContext, OutputFacts } from './context.js';

/** A label for each axis of each operand and of the result. The axes of an ellipsis are `...0` for its last, `...1` and so on. */
export interface EinsumLabels {
  readonly inputs: readonly (readonly string[])[];
  readonly output: readonly string[];
}

const ELLIPSIS = '...';

function refuse(equation: string, reason: string): never {
  throw new ArgumentError(`the equation "${equation}" is not valid: ${reason}.`);
}

const lettersOf = (term: string): string[] => [...term.replace(ELLIPSIS, '')];

function expand(term: string, ellipsisRank: number): string[] {
  const [before, after] = term.split(ELLIPSIS);
  if (after === undefined) return [...before];
  return [...before, ...range(ellipsisRank).map((i) => `${ELLIPSIS}${ellipsisRank - 1 - i}`), ...after];
}

/** With no arrow, the result has the ellipsis and then the letters that occur once, in ASCII order. */
function implicitResult(letters: readonly string[]): string {
  return (
    ELLIPSIS +
    letters
      .toSorted()
      .filter((letter, i, all) => letter !== all[i - 1] && letter !== all[i + 1])
      .join('')
  );
}

/** Reads an equation for operands of these ranks. An ellipsis in an operand of unknown rank stands for no axes. */
export function einsumLabels(equation: string, ranks: readonly (number | undefined)[]): EinsumLabels {
  const [left, right, extra] = equation.replace(/\s/g, '').split('->');
  if (extra !== undefined) refuse(equation, 'it has more than one "->"');
  const terms = left.split(',');
  const malformed = [...terms, right ?? ''].find((term) => !/^[a-zA-Z]*$/.test(term.replace(ELLIPSIS, '')));
  if (malformed) refuse(equation, `"${malformed}" is not letters with at most one "..."`);
  if (terms.length !== ranks.length)
    refuse(equation, `it has ${terms.length} terms for ${ranks.length} operands`);
  let widest = 0;
  const inputs = terms.map((term, i) => {
    const spare = ranks[i] === undefined ? 0 : ranks[i] - lettersOf(term).length;
    if (spare < 0 || (spare > 0 && !term.includes(ELLIPSIS))) {
      throw new ShapeError(
        `the term "${term}" of "${equation}" does not fit operand ${i}, which has ${ranks[i]} dimensions.`,
      );
    }
    widest = Math.max(widest, spare);
    return expand(term, spare);
  });
  const letters = terms.flatMap(lettersOf);
  const result = right ?? implicitResult(letters);
  lettersOf(result).forEach((letter, i, all) => {
    if (!letters.includes(letter)) refuse(equation, `"${letter}" is in the result and in no operand`);
    if (all.indexOf(letter) < i) refuse(equation, `"${letter}" is in the result twice`);
  });
  return { inputs, output: expand(result, widest) };
}

/** The rule of Einsum. As in NumPy, an axis of size 1 stretches to match another operand. */
export function inferEinsum(c: InferContext): OutputFacts {
  const equation = c.string('equation');
  const shapes = c.inputs.map((_, i) => c.shape(i));
  const { inputs, output } = einsumLabels(
    equation,
    shapes.map((shape) => shape?.length),
  );
  const sizes = new Map<string, Dim>();
  const sizesOf = (label: string): string =>
    `the sizes of "${label.startsWith(ELLIPSIS) ? ELLIPSIS : label}"`;
  inputs.forEach((labels, i) => {
    const own = new Map<string, Dim>();
    labels.forEach((label, k) =>
      own.set(label, c.same(own.get(label) ?? null, shapes[i]?.[k] ?? null, sizesOf(label))),
    );
    for (const [label, size] of own) {
      const earlier = sizes.has(label) ? (sizes.get(label) as Dim) : 1;
      const [both] =
        broadcastShapes([earlier], [size]) ?? c.fail(`${sizesOf(label)} are ${earlier} and ${size}`);
      sizes.set(label, both);
    }
  });
  if (shapes.includes(undefined) && equation.includes(ELLIPSIS)) return {};
  return { shape: output.map((label) => sizes.get(label) as Dim) };
}
