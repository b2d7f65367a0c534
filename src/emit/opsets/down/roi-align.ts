/** RoiAlign as a loop over the regions, which gathers each one's samples. */
import { Tensor, tensorType, type Node, type Value } from '../../../ir/index.js';
import { attributesOf, type AttributeReader } from '../../../ops/index.js';
import { Builder, inputsOf } from '../../../rewrite/index.js';
import { before } from '../adapter.js';
import { scalarLike, typeOf } from '../build.js';

/** Along one axis: for each bin, the two neighbours of each of its samples, and their weights. */
interface Taps {
  readonly places: Value;
  readonly weights: Value;
  readonly samples: Value;
}

const isCentred = (a: AttributeReader): boolean =>
  a.string('coordinate_transformation_mode') === 'half_pixel';

function tapsAlong(
  b: Builder,
  a: AttributeReader,
  [from, to]: readonly Value[],
  size: Value,
  bins: number,
): Taps {
  const extent = b.op('Sub', [to, from]);
  const step = b.op('Div', [isCentred(a) ? extent : b.op('Max', [extent, 1]), bins]);
  const ratio = a.int('sampling_ratio');
  const wanted = ratio > 0 ? b.constant(scalarLike(step, ratio)) : b.op('Ceil', [step]);
  const samples = b.op('Max', [wanted, 1]);
  const corners = b.op('Add', [from, b.op('Mul', [b.op('Range', [0, scalarLike(step, bins), 1]), step])]);
  const within = b.op('Div', [
    b.op('Mul', [b.op('Add', [b.op('Range', [0, samples, 1]), 0.5]), step]),
    samples,
  ]);
  const at = b.op('Add', [b.op('Unsqueeze', [corners, [1]]), within]);
  // A sample more than a pixel outside counts as 0, and so does all of a region too thin to have samples.
  const outside = b.op('Or', [b.op('Less', [at, -1]), b.op('Greater', [at, size])]);
  const lost = b.op('Or', [outside, b.op('Less', [wanted, 1])]);
  const last = b.op('Sub', [size, 1]);
  const inside = b.op('Clip', [at, 0, last]);
  const low = b.op('Floor', [inside]);
  const fraction = b.op('Sub', [inside, low]);
  const shares = [b.op('Sub', [1, fraction]), fraction].map((share) => b.op('Where', [lost, 0, share]));
  return {
    places: b.cast(b.op('Concat', [low, b.op('Min', [b.op('Add', [low, 1]), last])], { axis: 1 }), 'int64'),
    weights: b.op('Concat', shares, { axis: 1 }),
    samples,
  };
}

/** A RoiAlign node's result, from other operators. */
export function spellOutRoiAlign(node: Node, b: Builder): Value {
  const a = attributesOf(node);
  const [x, regions, images] = inputsOf(node);
  const dtype = typeOf(x) === 'float64' ? 'float64' : 'float32';
  const bins = [a.int('output_height'), a.int('output_width')];
  const scaled = b.op('Mul', [b.cast(regions, dtype), a.float('spatial_scale')]);
  const boxes = isCentred(a) ? b.op('Sub', [scaled, 0.5]) : scaled;
  const pixels = b.cast(x, dtype);

  const body = b.subgraph();
  const iteration = body.input(tensorType('int64', []));
  body.output(body.input(tensorType('bool', [])));
  const box = body.op('Gather', [boxes, iteration]);
  // A box is x1, y1, x2, y2.
  const [rows, columns] = bins.map((count, i) => {
    const ends = [1 - i, 3 - i].map((corner) => body.op('Gather', [box, corner]));
    return tapsAlong(body, a, ends, body.cast(body.sizeAt(x, 2 + i), dtype), count);
  });
  const image = body.op('Gather', [pixels, body.op('Gather', [images, iteration])]);
  const read = body.op('Gather', [body.op('Gather', [image, rows.places], { axis: 1 }), columns.places], {
    axis: 3,
  });
  const terms = body.op('Mul', [
    read,
    body.op('Mul', [body.op('Unsqueeze', [rows.weights, [2, 3]]), columns.weights]),
  ]);
  const averages = a.string('mode') === 'avg';
  const pooled = body.op(averages ? 'ReduceSum' : 'ReduceMax', [terms, [2, 4]], { keepdims: 0 });
  body.output(averages ? body.op('Div', [pooled, body.op('Mul', [rows.samples, columns.samples])]) : pooled);

  const count = b.sizeAt(regions, 0);
  const all = b.op('Loop', [count, Tensor.scalar('bool', 1)], { body: body.graph });
  return b.cast(b.reshape(all, b.join(count, b.sizeAt(x, 1), bins)), x.dtype);
}

/** The rule for RoiAlign. */
export const roiAlignRule = before(
  16,
  ['RoiAlign'],
  'The mode "half_pixel" came with opset 16.',
  (node, b, a) => (isCentred(a) ? spellOutRoiAlign(node, b) : undefined),
);
