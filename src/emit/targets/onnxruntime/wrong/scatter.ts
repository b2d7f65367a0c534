/** Scattering. */
import { boundsOf } from '../../../../analysis/bounds.js';
import { analysis } from '../../../../analysis/derive.js';
import { mayBeNaN } from '../../../../analysis/floats.js';
import { isFloat, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each, hasTrait } from '../../../../ops/index.js';
import { proven, type Context, type Rewrite } from '../../../../rewrite/index.js';
import { anyType, edgeGuard, guard, only } from '../row.js';

/** Whether no two elements of a value index the same place. */
const isDistinct = analysis<boolean>(
  (value) =>
    value.constant !== undefined &&
    boundsOf(value)[0] >= 0 &&
    new Set(value.constant.numbers()).size === value.constant.size,
  (node, of, value) =>
    node.is('Range')
      ? boundsOf(value)[0] >= 0
      : (node.is('Identity') || hasTrait(node, 'view')) && of(node.inputs[0]),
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
  const leading = b.sizesOf(data, 0, depth);
  const [count, width] = [b.productOfSizes(leading), b.productOfSizes(b.sizesOf(data, depth))];
  // Gathering from the rows' own numbers resolves negative indices, and fails on those out of range.
  const numbers = (): Value => b.reshape(b.iota(b.op('Squeeze', [count])), leading);
  const rows = b.flatten(depth === 1 ? indices : b.op('GatherND', [numbers(), indices]));
  const scatter = (...inputs: Value[]): Value =>
    b.op('ScatterElements', inputs, { reduction: attributesOf(node).string('reduction') });
  const likeData = (x: Value): Value => (data.shape?.length === 1 ? x : b.reshape(x, b.op('Shape', [data])));
  if (data.shape?.length === depth) return likeData(scatter(b.flatten(data), rows, b.flatten(updates)));
  const shape = b.join(b.op('Shape', [rows]), width);
  const places = b.op('Expand', [b.op('Unsqueeze', [rows, [1]]), shape]);
  return likeData(scatter(b.reshape(data, b.join(count, width)), places, b.reshape(updates, shape)));
};

/** Before opset 18, these reductions are spelled out with Max and Min. */
function extremeOf(node: Node, { opset }: Context): string | undefined {
  const reduction = attributesOf(node).string('reduction');
  return opset >= 18 && (reduction === 'max' || reduction === 'min') ? reduction : undefined;
}

const extremeOfBools: Rewrite = (inputs, b, node) => {
  const extreme = extremeOf(node, b.context);
  return extreme ? b.repeat(node, inputs, { reduction: extreme === 'max' ? 'add' : 'mul' }) : undefined;
};

const extremeWithNaN: Rewrite = ([data, indices, updates], b, node) => {
  if (!extremeOf(node, b.context) || ![data, updates].some(mayBeNaN)) return undefined;
  const flags = [b.op('IsNaN', [data]), indices, b.op('IsNaN', [updates])];
  const [hit] = b.repeat(node, flags, { reduction: 'add' });
  return proven(b.op('Where', [hit, NaN, b.repeat(node, node.inputs)[0]]));
};

export const SCATTER_ROWS = [
  guard('Threads race where an index repeats, so updates are lost.', anyType, { ScatterND: scatterInOrder }),
  guard(
    'The greatest or least of bools fails the run.',
    only('bool'),
    each(['ScatterElements', 'ScatterND'], extremeOfBools),
  ),
  edgeGuard(
    'The greatest or least passes over NaN.',
    isFloat,
    each(['ScatterElements', 'ScatterND'], extremeWithNaN),
  ),
].flat();
