/** Attributes that became inputs. */
import { Tensor, type Node, type Value } from '../../../ir/index.js';
import { EVEN_PARTS, newestSchema, operatorsWith, type AttributeReader } from '../../../ops/index.js';
import type { Builder, Rule } from '../../../rewrite/index.js';
import { setAttributes, upgrade, type Upgrade } from '../adapter.js';

function move(node: Node, attribute: string, value: Value | undefined, input = attribute): void {
  node.setAttribute(attribute, undefined);
  const index = newestSchema('', node.opType)!.inputs.findIndex(({ name }) => name === input);
  if (value) node.setInput(index, value);
}

/** Moves lists of integers. An empty one means the same as none, where it may be left out. */
function lists(...names: readonly string[]): Upgrade {
  return (node, b, old) => {
    for (const name of names) {
      const items = old.raw(name, 'ints') ?? [];
      const needed = items.length > 0 || old.schema.attributes.get(name)?.required;
      move(node, name, needed ? b.constant(Tensor.ints(items)) : undefined);
    }
  };
}

/** A float attribute, if the node sets it, as a scalar of the first input's type. */
function scalarOf({ inputs: [x] }: Node, b: Builder, old: AttributeReader, name: string): Value | undefined {
  if (!old.has(name)) return undefined;
  const known = x!.dtype !== 'undefined';
  const scalar = b.constant(Tensor.scalar('float32', old.float(name)));
  return known ? b.cast(scalar, x!.dtype) : b.op('CastLike', [scalar, x]);
}

const upgradeTopK: Upgrade = (node, b, old) => move(node, 'k', b.constant(Tensor.ints([old.int('k')])), 'K');

const upgradeFourier: Upgrade = (node, b, old) =>
  move(node, 'axis', b.constant(Tensor.scalar('int64', old.int('axis'))));

const upgradeClip: Upgrade = (node, b, old) => {
  for (const name of ['min', 'max']) move(node, name, scalarOf(node, b, old, name));
};

const upgradePad: Upgrade = (node, b, old) => {
  lists('pads')(node, b, old);
  move(node, 'value', scalarOf(node, b, old, 'value'), 'constant_value');
};

const upgradeSplit: Upgrade = (node, b, old) => {
  lists('split')(node, b, old);
  if (node.inputs[1] && node.inputs[1].shape?.[0] !== 0) return;
  node.setInputs(node.inputs.slice(0, 1));
  setAttributes(node, { num_outputs: node.outputs.length, [EVEN_PARTS]: true });
};

const upgradeDropout: Upgrade = (node, b, old) => {
  const ratio = Tensor.scalar('float32', old.float('ratio'));
  move(node, 'ratio', old.has('ratio') ? b.constant(ratio) : undefined);
  if (old.schema.since >= 10 || node.outputs.length < 2) return undefined;
  // Until opset 10 the mask had the type of the data.
  const [y, mask] = b.opMulti('Dropout', [node.inputs[0], node.inputs[1]], {}, 2);
  return [y, b.op('CastLike', [mask, y])];
};

export const inputUpgrades: readonly Rule[] = [
  upgrade(
    18,
    operatorsWith('reduction').filter((name) => name !== 'ReduceSum'),
    lists('axes'),
  ),
  upgrade(13, ['ReduceSum', 'Squeeze', 'Unsqueeze'], lists('axes')),
  upgrade(10, ['Slice'], lists('starts', 'ends', 'axes')),
  upgrade(10, ['TopK'], upgradeTopK),
  upgrade(20, ['DFT'], upgradeFourier),
  upgrade(11, ['Clip'], upgradeClip),
  upgrade(11, ['Pad'], upgradePad),
  upgrade(18, ['Split'], upgradeSplit),
  upgrade(12, ['Dropout'], upgradeDropout),
];
