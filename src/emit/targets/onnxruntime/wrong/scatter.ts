/** Scattering. */
import { isFloat, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import { flat, iota, joined, productOfSizes, reshape, restate, sizesOf } from '../../../opsets/build.js';
import type { Rule, Target } from '../../../rule.js';
import { analysis } from '../../../../analysis/analysis.js';
import { boundsOf } from '../../../../analysis/bounds.js';
import { mayBeNaN } from '../../../../analysis/floats.js';
import { proven } from '../notation.js';
import { anyType, each, edgeGuard, guard, only, type Rewrite } from '../row.js';

const REARRANGING = new Set(['Flatten', 'Identity', 'Reshape', 'Squeeze', 'Unsqueeze']);

/** Whether no two elements of a value index the same place. */
const isDistinct = analysis<boolean>(
  (value) =>
    value.constant !== undefined &&
    boundsOf(value)[0] >= 0 &&
    new Set(value.constant.numbers()).size === value.constant.size,
  ({ opType, inputs }, of, value) =>
    opType === 'Range' ? boundsOf(value)[0] >= 0 : REARRANGING.has(opType) && of(inputs[0]),
);

/** Whether no two rows of ScatterND's indices are the same place. */
function hasDistinctRows(indices: Value): boolean {
  const { producer, shape } = indices;
  const positions = producer?.is('Transpose') && producer.inputs[0]!.producer?.is('NonZero');
  return positions || shape!.slice(0, -1).every((dim) => dim === 1) || isDistinct(indices);
}

/** ScatterElements gives each thread its own lanes, and takes a lane's updates in order. */
const scatterInOrder: Rewrite = ([data, indices, updates], b, node) => {
  const depth = indices.shape?.at(-1);
  if (typeof depth !== 'number' || depth === 0 || hasDistinctRows(indices)) return undefined;
  const leading = sizesOf(b, data, 0, depth);
  const [count, width] = [productOfSizes(b, leading), productOfSizes(b, sizesOf(b, data, depth))];
  // Gathering from the rows' own numbers resolves negative indices, and fails on those out of range.
  const numbers = (): Value => reshape(b, iota(b, b.op('Squeeze', [count])), leading);
  const rows = flat(b, depth === 1 ? indices : b.op('GatherND', [numbers(), indices]));
  const scatter = (...inputs: Value[]): Value =>
    b.op('ScatterElements', inputs, { reduction: attributesOf(node).string('reduction') });
  const likeData = (x: Value): Value => (data.shape?.length === 1 ? x : reshape(b, x, b.op('Shape', [data])));
  if (data.shape?.length === depth) return likeData(scatter(flat(b, data), rows, flat(b, updates)));
  const shape = joined(b, b.op('Shape', [rows]), width);
  const places = b.op('Expand', [b.op('Unsqueeze', [rows, [1]]), shape]);
  return likeData(scatter(reshape(b, data, joined(b, count, width)), places, reshape(b, updates, shape)));
};

/** Before opset 18, these reductions are spelled out with Max and Min. */
function extremeOf(node: Node, { opset }: Target): string | undefined {
  const reduction = attributesOf(node).string('reduction');
  return opset >= 18 && (reduction === 'max' || reduction === 'min') ? reduction : undefined;
}

const extremeOfBools: Rewrite = (inputs, b, node, target) => {
  const extreme = extremeOf(node, target);
  return extreme ? restate(b, node, inputs, { reduction: extreme === 'max' ? 'add' : 'mul' }) : undefined;
};

const extremeWithNaN: Rewrite = ([data, indices, updates], b, node, target) => {
  if (!extremeOf(node, target) || ![data, updates].some(mayBeNaN)) return undefined;
  const flags = [b.op('IsNaN', [data]), indices, b.op('IsNaN', [updates])];
  const [hit] = restate(b, node, flags, { reduction: 'add' });
  return proven(b.op('Where', [hit, NaN, b.repeat(node, node.inputs)[0]]));
};

/** Rows for ScatterND and ScatterElements. */
export const SCATTER_ROWS: readonly Rule[] = [
  guard('Threads race where an index repeats, so updates are lost.', anyType, { ScatterND: scatterInOrder }),
  guard(
    'The greatest or least of bools fails the run.',
    only('bool'),
    each('ScatterElements ScatterND', extremeOfBools),
  ),
  edgeGuard(
    'The greatest or least passes over NaN.',
    isFloat,
    each('ScatterElements ScatterND', extremeWithNaN),
  ),
];
