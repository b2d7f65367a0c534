/** Attributes that became inputs. */
import { Tensor, type Node, type Value } from '../../../ir/index.js';
import { newestSchema, type AttributeReader } from '../../../ops/index.js';
import type { Rewriter } from '../../../trace/index.js';
import { evenParts } from '../even-parts.js';
import type { Raise, Raisers } from './step.js';

function move(node: Node, attribute: string, value: Value | undefined, input = attribute): void {
  node.setAttribute(attribute, undefined);
  const index = newestSchema('', node.opType)!.inputs.findIndex(({ name }) => name === input);
  if (value) node.setInput(index, value);
}

/** Moves lists of integers. An empty one means the same as none, where it may be left out. */
function lists(...names: readonly string[]): Raise {
  return (node, b, old) => {
    for (const name of names) {
      const items = old.raw(name, 'ints') ?? [];
      const needed = items.length > 0 || old.schema.attributes.get(name)?.required;
      move(node, name, needed ? b.constant(Tensor.ints(items)) : undefined);
    }
  };
}

/** A float attribute, if the node sets it, as a scalar of the first input's type. */
function scalarOf({ inputs: [x] }: Node, b: Rewriter, old: AttributeReader, name: string): Value | undefined {
  if (!old.has(name)) return undefined;
  const known = x!.dtype !== 'undefined';
  const scalar = b.constant(Tensor.scalar('float32', old.float(name)));
  return known ? b.cast(scalar, x!.dtype) : b.op('CastLike', [scalar, x]);
}

const raiseTopK: Raise = (node, b, old) => move(node, 'k', b.constant(Tensor.ints([old.int('k')])), 'K');

const raiseFourier: Raise = (node, b, old) =>
  move(node, 'axis', b.constant(Tensor.scalar('int64', old.int('axis'))));

const raiseClip: Raise = (node, b, old) => {
  for (const name of ['min', 'max']) move(node, name, scalarOf(node, b, old, name));
};

const raisePad: Raise = (node, b, old) => {
  lists('pads')(node, b, old);
  move(node, 'value', scalarOf(node, b, old, 'value'), 'constant_value');
};

const raiseSplit: Raise = (node, b, old) => {
  lists('split')(node, b, old);
  if (node.inputs[1] && node.inputs[1].shape?.[0] !== 0) return;
  node.setInputs(node.inputs.slice(0, 1));
  node.setAttribute('num_outputs', evenParts(node.outputs.length));
};

const raiseDropout: Raise = (node, b, old) => {
  const ratio = Tensor.scalar('float32', old.float('ratio'));
  move(node, 'ratio', old.has('ratio') ? b.constant(ratio) : undefined);
  if (old.schema.since >= 10 || node.outputs.length < 2) return undefined;
  // Until opset 10 the mask had the type of the data.
  const [y, mask] = b.opMulti('Dropout', [node.inputs[0], node.inputs[1]], {}, { outputs: 2 });
  return [y, b.op('CastLike', [mask, y])];
};

const REDUCTIONS = 'L1 L2 LogSum LogSumExp Max Mean Min Prod SumSquare'.split(' ');

/** The raisers of this topic. */
export const inputRaisers: Raisers = {
  ...Object.fromEntries(REDUCTIONS.map((name) => [`Reduce${name}`, [18, lists('axes')]])),
  ReduceSum: [13, lists('axes')],
  Squeeze: [13, lists('axes')],
  Unsqueeze: [13, lists('axes')],
  Slice: [10, lists('starts', 'ends', 'axes')],
  TopK: [10, raiseTopK],
  DFT: [20, raiseFourier],
  Clip: [11, raiseClip],
  Pad: [11, raisePad],
  Split: [18, raiseSplit],
  Dropout: [12, raiseDropout],
};
