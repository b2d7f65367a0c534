/** Einsum as transposes, sums and matrix products, two operands at a time. */
import { range, sameDim, Tensor, type Node, type Value } from '../../../ir/index.js';
import { attributesOf, einsumLabels } from '../../../ops/index.js';
import { FAR, inputsOf, type Builder } from '../../../rewrite/index.js';
import { decomposed } from '../adapter.js';
import { rankOf } from '../build.js';

/** An operand, with a label for each axis. */
interface Term {
  readonly x: Value;
  readonly labels: readonly string[];
}

function sizesAt(b: Builder, x: Value, axes: readonly number[]): Value {
  return b.op('Gather', [b.op('Shape', [x]), Tensor.ints(axes)]);
}

const axesOf = ({ labels }: Term, wanted: readonly string[]): number[] =>
  wanted.map((label) => labels.indexOf(label));

/** Leaves one axis for each label. A diagonal is every (n + 1)th element of a flattened square. */
function diagonals(b: Builder, term: Term): Term {
  const { x, labels } = term;
  const second = labels.findIndex((label, i) => labels.indexOf(label) < i);
  if (second < 0) return term;
  const pair = [labels.indexOf(labels[second]), second];
  const others = range(labels.length).filter((i) => !pair.includes(i));
  const shape = b.join(sizesAt(b, x, others), b.productOfSizes(sizesAt(b, x, pair)));
  const squares = b.reshape(b.transpose(x, [...others, ...pair]), shape);
  const diagonal = b.op('Slice', [
    squares,
    [0],
    [FAR],
    [others.length],
    b.op('Add', [sizesAt(b, x, [second]), 1]),
  ]);
  return diagonals(b, { x: diagonal, labels: [...others, second].map((i) => labels[i]) });
}

function sumAllBut(b: Builder, term: Term, needed: readonly string[]): Term {
  const spare = term.labels.filter((label) => !needed.includes(label));
  if (spare.length === 0) return term;
  const x = b.op('ReduceSum', [term.x, axesOf(term, spare)], { keepdims: 0 });
  return { x, labels: term.labels.filter((label) => needed.includes(label)) };
}

/** Stretches the term's axes of size 1 to those of the other, for the labels that are summed. */
function stretched(b: Builder, term: Term, other: Term, summed: readonly string[]): Term {
  const [own, theirs] = [axesOf(term, summed), axesOf(other, summed)];
  if (own.every((axis, i) => sameDim(term.x.shape?.[axis] ?? null, other.x.shape?.[theirs[i]] ?? null)))
    return term;
  const sizes = term.labels.map((label) =>
    summed.includes(label) ? sizesAt(b, other.x, axesOf(other, [label])) : 1,
  );
  return { ...term, x: b.op('Expand', [term.x, b.join(...sizes)]) };
}

function contract(b: Builder, left: Term, right: Term, needed: readonly string[]): Term {
  const shared = left.labels.filter((label) => right.labels.includes(label));
  const batch = shared.filter((label) => needed.includes(label));
  const summed = shared.filter((label) => !needed.includes(label));
  const [rows, columns] = [left, right].map(({ labels }) =>
    labels.filter((label) => !shared.includes(label)),
  );
  const matrices = (term: Term, first: readonly string[], second: readonly string[]): Value => {
    const [outer, ...inner] = [batch, first, second].map((group) => sizesAt(b, term.x, axesOf(term, group)));
    const ordered = b.transpose(term.x, axesOf(term, [...batch, ...first, ...second]));
    if (first.length === 1 && second.length === 1) return ordered;
    return b.reshape(ordered, b.join(outer, ...inner.map((sizes) => b.productOfSizes(sizes))));
  };
  const product = b.op('MatMul', [
    matrices(stretched(b, left, right, summed), rows, summed),
    matrices(stretched(b, right, left, summed), summed, columns),
  ]);
  const labels = [...batch, ...rows, ...columns];
  if (rows.length === 1 && columns.length === 1) return { x: product, labels };
  const free = [sizesAt(b, left.x, axesOf(left, rows)), sizesAt(b, right.x, axesOf(right, columns))];
  return { x: b.reshape(product, b.join(sizesAt(b, product, range(batch.length)), ...free)), labels };
}

/** An Einsum node's result, from other operators. */
export function spellOutEinsum(node: Node, b: Builder): Value {
  const operands = inputsOf(node);
  const { inputs, output } = einsumLabels(attributesOf(node).string('equation'), operands.map(rankOf));
  const terms = operands.map((x, i) => {
    const elsewhere = [...output, ...inputs.toSpliced(i, 1).flat()];
    return sumAllBut(b, diagonals(b, { x, labels: inputs[i] }), elsewhere);
  });
  const result = terms.reduce((sofar, term, i) =>
    contract(b, sofar, term, [...output, ...inputs.slice(i + 1).flat()]),
  );
  return b.transpose(result.x, axesOf(result, output));
}

/** The rule for Einsum. */
export const einsumRule = decomposed(12, ['Einsum'], spellOutEinsum);
