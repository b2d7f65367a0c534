/** A shader binds only a few buffers, and the provider's Split writes all its parts in one. */
import { range, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import type { Builder, Rewrite } from '../../../rewrite/index.js';
import { anyType, row } from '../onnxruntime/row.js';

/** WebGPU promises eight storage buffers, and the input takes one. */
const MAX_PARTS = 7;

/** Splits into groups of parts, and then each group. */
function splitInGroups(b: Builder, x: Value, sizes: Value, count: number, axis: number): readonly Value[] {
  if (count === 1) return [x];
  if (count <= MAX_PARTS) return b.opMulti('Split', [x, sizes], { axis }, count);
  const most = Math.ceil(count / MAX_PARTS);
  const groups = range(Math.ceil(count / most)).map((i) =>
    b.op('Slice', [sizes, [i * most], [(i + 1) * most]]),
  );
  const totals = b.join(...groups.map((group) => b.op('ReduceSum', [group])));
  return b
    .opMulti('Split', [x, totals], { axis }, groups.length)
    .flatMap((part, i) => splitInGroups(b, part, groups[i], Math.min(most, count - i * most), axis));
}

const fewerParts: Rewrite = ([x, given], b, node) => {
  const [count, axis] = [node.outputs.length, attributesOf(node).int('axis')];
  if (count <= MAX_PARTS) return undefined;
  if (given) return splitInGroups(b, x, given, count, axis);
  const { Add, Div, Expand, Mul, Sub } = b.ops;
  const total = b.sizeAsVector(x, axis);
  const size = Div(Add(total, count - 1), count);
  return splitInGroups(
    b,
    x,
    b.join(Expand(size, [count - 1]), Sub(total, Mul(size, count - 1))),
    count,
    axis,
  );
};

export const SPLIT_ROWS = row('Many outputs fail the run.', { Split: fewerParts }, anyType);
