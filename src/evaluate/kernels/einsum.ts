/** Einsum, as matrix products of two operands at a time. */
import { isFloat, sizeOf, type Tensor } from '../../ir/index.js';
import { einsumLabels } from '../../ops/index.js';
import { cast } from '../cast.js';
import type { Kernel, Kernels } from '../kernel.js';
import { timesTransposed } from '../product.js';
import { strided, stridesOf } from '../walk.js';
import { sum } from './reduce.js';

/** An operand, with a label for each axis. */
interface Term {
  readonly x: Tensor;
  readonly labels: readonly string[];
}

const einsum: Kernel = (inputs, c) => {
  const { dtype } = inputs[0];
  const { inputs: given, output: result } = einsumLabels(
    c.string('equation'),
    inputs.map((x) => x.shape.length),
  );
  const sizes = new Map<string, number>();
  const sizesOf = (labels: readonly string[]): number[] => labels.map((label) => sizes.get(label)!);

  /** The elements with one axis for each group of labels. A label that the term repeats gives its diagonal. */
  const arrange = ({ x, labels }: Term, ...groups: (readonly string[])[]): Tensor => {
    const [strides, order] = [stridesOf(x.shape), groups.flat()];
    const steps = order.map((label) =>
      labels.reduce((step, own, i) => (own === label ? step + strides[i] : step), 0),
    );
    return strided(x, sizesOf(order), steps).reshaped(groups.map((group) => sizeOf(sizesOf(group))));
  };

  // Axes of size 1 are dropped, which lets them stretch to match another operand.
  const terms = inputs.map((x, i): Term => {
    const labels = given[i].filter((_, axis) => x.shape[axis] !== 1);
    const shape = x.shape.filter((size) => size !== 1);
    labels.forEach((label, axis) => sizes.set(label, shape[axis]));
    return { x: cast(x, isFloat(dtype) ? 'float64' : dtype).reshaped(shape), labels };
  });
  const needed = (label: string, ...apart: Term[]): boolean =>
    result.includes(label) || terms.some((term) => !apart.includes(term) && term.labels.includes(label));
  const keptBy = (...group: Term[]): string[] =>
    [...new Set(group.flatMap((term) => term.labels))].filter((label) => needed(label, ...group));

  terms.forEach((term, i) => {
    const labels = keptBy(term);
    const own = [...new Set(term.labels)].filter((label) => !labels.includes(label));
    const x = arrange(term, labels, own);
    terms[i] = { x: (own.length > 0 ? sum(x, [1]) : x).reshaped(sizesOf(labels)), labels };
  });

  while (terms.length > 1) {
    // Taking the smallest product first keeps a chain such as "ij,kl,jk" from making an outer product.
    const pairs = terms.flatMap((a, i) => terms.slice(i + 1).map((b) => ({ a, b, kept: keptBy(a, b) })));
    const { a, b, kept } = pairs.reduce((p, q) =>
      sizeOf(sizesOf(q.kept)) < sizeOf(sizesOf(p.kept)) ? q : p,
    );
    const batch = kept.filter((label) => a.labels.includes(label) && b.labels.includes(label));
    const inner = a.labels.filter((label) => !kept.includes(label));
    const [rows, columns] = [a, b].map((term) =>
      kept.filter((label) => term.labels.includes(label) && !batch.includes(label)),
    );
    const product = timesTransposed(
      a.x.dtype,
      arrange(a, batch, rows, inner),
      arrange(b, batch, columns, inner),
    );
    const labels = [...batch, ...rows, ...columns];
    terms.splice(terms.indexOf(b), 1);
    terms[terms.indexOf(a)] = { x: product.reshaped(sizesOf(labels)), labels };
  }
  const ordered = arrange(
    terms[0],
    result.filter((label) => sizes.has(label)),
  );
  return cast(ordered, dtype).reshaped(c.outputShape());
};

/** The kernel of Einsum. */
export const einsumKernels: Kernels = { Einsum: einsum };
