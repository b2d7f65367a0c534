/** Einstein summation, as a chain of matrix products, which runtimes do best and every opset has. */
import { ArgumentError, range } from '../../../ir/index.js';
import { numeric, promote, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, sizeAt } from '../../array/sizes.js';
import { any, sum } from '../reduce/basic.js';
import { squeeze, transpose } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';
import { diagonal } from '../shape/triangles.js';
import { contract } from './tensor.js';

/** An operand with a label for each axis. The axes under `...` are labelled by their distance from its end. */
interface Term {
  readonly array: NDArray;
  readonly labels: readonly string[];
}

const dots = (count: number): string[] => range(count).map((i) => `.${count - i}`);

/** The labels of one side of a comma. `rank` says how many axes `...` stands for, given how many are named. */
function labelsOf(text: string, rank: (named: number) => number): string[] {
  const [, head, ellipsis, tail] = /^([a-zA-Z]*)(\.\.\.)?([a-zA-Z]*)$/.exec(text) ?? [];
  if (head === undefined)
    throw new ArgumentError(`"${text}" is not a subscript: use letters, and "..." at most once.`);
  return [...head, ...(ellipsis ? dots(Math.max(rank(head.length + tail.length), 0)) : []), ...tail];
}

function parse(equation: string, arrays: readonly NDArray[]): { terms: Term[]; output: string[] } {
  const [left, right, ...more] = equation.replace(/\s/g, '').split('->');
  const texts = left.split(',');
  if (more.length > 0 || texts.length !== arrays.length) {
    throw new ArgumentError(
      `"${equation}" must have a subscript for each of the ${arrays.length} operands, and at most one "->".`,
    );
  }
  const terms = arrays.map((array, i) => {
    const labels = labelsOf(texts[i], (named) => array.ndim - named);
    if (labels.length === array.ndim) return { array, labels };
    throw new ArgumentError(
      `the subscript "${texts[i]}" does not match the ${array.ndim} axes of ${describe(array)}.`,
    );
  });
  const all = terms.flatMap((term) => term.labels);
  const unnamed = new Set(all.filter((label) => label[0] === '.')).size;
  const once = all.filter((label) => label[0] !== '.' && all.indexOf(label) === all.lastIndexOf(label));
  const output = right === undefined ? [...dots(unnamed), ...once.sort()] : labelsOf(right, () => unnamed);
  if (
    output.some((label, i) => !all.includes(label) || output.indexOf(label) < i) ||
    (unnamed > 0 && !output.includes('.1'))
  ) {
    throw new ArgumentError(
      `the output of "${equation}" must name labels of the inputs, once each, and keep any "...".`,
    );
  }
  return { terms, output };
}

/** A label that an operand repeats selects its diagonal. */
function withoutRepeats(term: Term): Term {
  const { array, labels } = term;
  const axis2 = labels.findIndex((label, i) => labels.indexOf(label) < i);
  if (axis2 < 0) return term;
  const axis1 = labels.indexOf(labels[axis2]);
  const fault = (): Error =>
    new ArgumentError(`the axes labelled "${labels[axis1]}" of ${describe(array)} differ in size.`);
  const square = sliceAxis(array, axis1, 0, agreed(sizeAt(array, axis1), sizeAt(array, axis2), fault));
  const others = labels.filter((_, i) => i !== axis1 && i !== axis2);
  return withoutRepeats({ array: diagonal(square, { axis1, axis2 }), labels: [...others, labels[axis1]] });
}

/** Removes the axes whose labels `drop` picks. */
function without(
  { array, labels }: Term,
  drop: (label: string, axis: number) => boolean,
  remove: (x: NDArray, axes: number[]) => NDArray,
): Term {
  const axes = range(labels.length).filter((axis) => drop(labels[axis], axis));
  return { array: remove(array, axes), labels: labels.filter((_, axis) => !axes.includes(axis)) };
}

/** Sums over the labels that are not `needed`, in the array's own dtype. */
function sumOut(term: Term, needed: readonly string[]): Term {
  const total = (x: NDArray, axis: number[]): NDArray =>
    x.dtype === 'bool' ? any(x, axis) : sum(x, { axis, dtype: x.dtype });
  return without(term, (label) => !needed.includes(label), total);
}

function multiplyTerms(first: Term, second: Term, needed: readonly string[]): Term {
  // An axis of size 1 broadcasts against the other operand's, so it is as if absent.
  const dropOnes = (term: Term, other: Term): Term =>
    without(term, (label, axis) => term.array.shape[axis] === 1 && other.labels.includes(label), squeeze);
  const lean = dropOnes(first, second);
  const pair = [lean, dropOnes(second, lean)];
  const [a, b] = pair.map((term, i) => sumOut(term, [...needed, ...pair[1 - i].labels]));
  const shared = a.labels.filter((label) => b.labels.includes(label));
  const [batch, summed] = [true, false].map((kept) =>
    shared.filter((label) => needed.includes(label) === kept),
  );
  const [left, right] = [a, b].map(({ array, labels }) => ({
    array,
    batch: batch.map((label) => labels.indexOf(label)),
    summed: summed.map((label) => labels.indexOf(label)),
  }));
  const free = [...a.labels, ...b.labels].filter((label) => !shared.includes(label));
  return { array: contract(left, right), labels: [...batch, ...free] };
}

/**
 * Sums of products, in Einstein's notation: `nx.einsum('ij,jk->ik', a, b)` is a matrix product.
 *
 * @remarks Operands are contracted from the left, each time with the one that shares the most labels.
 */
export function einsum(equation: string, ...operands: ArrayLike[]): NDArray {
  if (typeof equation !== 'string')
    throw new ArgumentError("the first argument must be an equation, such as 'ij,jk->ik'.");
  const { terms, output } = parse(equation, promote(operands, numeric));
  const rest = terms.map(withoutRepeats);
  let result = rest.shift()!;
  while (rest.length > 0) {
    const overlaps = rest.map(({ labels }) => labels.filter((label) => result.labels.includes(label)).length);
    const [next] = rest.splice(overlaps.indexOf(Math.max(...overlaps)), 1);
    result = multiplyTerms(result, next, [...output, ...rest.flatMap((term) => term.labels)]);
  }
  const { array, labels } = sumOut(result, output);
  return transpose(
    array,
    output.map((label) => labels.indexOf(label)),
  );
}
