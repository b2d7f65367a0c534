/** Softmax, normalisations and other operators whose meaning moved. */
import { OpsetError, tensorType } from '../../../ir/index.js';
import { inputsOf, type Rule } from '../../../rewrite/index.js';
import { setAttributes, upgrade, type Upgrade } from '../adapter.js';
import { typeOf } from '../build.js';
import { actsAsLastAxis, SOFTMAXES } from '../flattened-softmax.js';

const upgradeSoftmax: Upgrade = (node, b, old) => {
  const [x] = inputsOf(node);
  const axis = old.int('axis');
  if (actsAsLastAxis(x, axis)) return setAttributes(node, { axis });
  const rows = b.op(node.opType, [b.op('Flatten', [x], { axis })], { axis: -1 });
  return b.reshape(rows, b.op('Shape', [x]));
};

const upgradeBatchNormalization: Upgrade = (node, b, old) => {
  const [x, ...statistics] = inputsOf(node);
  // Asking for more than the result was how a node said that it trains.
  const trains = node.outputs.slice(1).some((output) => output.name !== '');
  if (node.outputs.slice(3).some((output) => output.useCount > 0))
    throw new OpsetError(
      'opset 14 withdrew the outputs "saved_mean" and "saved_var", and this model reads them.',
    );
  const spatial = old.int('spatial', 1) !== 0;
  if (spatial && node.outputs.length === 1) return setAttributes(node, { spatial: undefined });
  const attributes = {
    epsilon: old.float('epsilon'),
    momentum: old.float('momentum'),
    training_mode: trains,
  };
  // Without "spatial", each element of a sample has statistics of its own, as if it were a channel.
  const channels = spatial
    ? [x, ...statistics]
    : [b.op('Flatten', [x]), ...statistics.map((values) => b.op('Reshape', [values, [-1]]))];
  const results = b.opMulti(node.opType, channels, attributes, trains ? 3 : 1);
  if (spatial) return results;
  return results.map((result, i) => b.reshape(result, b.op('Shape', [i === 0 ? x : statistics[0]])));
};

/** At opset 18 the scale and the bias had a value for each group, not for each channel. */
const upgradeGroupNormalization: Upgrade = (node, b, old) => {
  const [x, ...perGroup] = inputsOf(node);
  const repeats = b.join(1, b.op('Div', [b.sizeAt(x, 1), old.int('num_groups')]));
  const perChannel = perGroup.map((values) =>
    b.op('Reshape', [b.op('Expand', [b.op('Unsqueeze', [values, [1]]), repeats]), [-1]]),
  );
  return b.repeat(node, [x, ...perChannel], { stash_type: x.dtype === 'float64' ? x.dtype : undefined });
};

/** The first LabelEncoder went between strings and their positions, either way. */
const upgradeLabelEncoder: Upgrade = (node, b, old) => {
  const classes = old.raw('classes_strings', 'strings') ?? [];
  // A class that is listed twice encodes as its last position.
  const positions = new Map(classes.map((label, i) => [label, i]));
  const mapping =
    typeOf(node.inputs[0]!) === 'string'
      ? {
          keys_strings: [...positions.keys()],
          values_int64s: [...positions.values()],
          default_int64: old.raw('default_int64', 'int'),
        }
      : {
          keys_int64s: classes.map((_, i) => i),
          values_strings: classes,
          default_string: old.raw('default_string', 'string'),
        };
  return b.op(node.opType, node.inputs, mapping);
};

/** At opset 8, Scan worked on a batch of sequences, each of its own length. It becomes a Scan over the batch. */
const upgradeScan: Upgrade = (node, b, old) => {
  const [lengths, ...batches] = inputsOf(node);
  const scanned = old.int('num_scan_inputs');
  const states = batches.length - scanned;
  const all = lengths ? [...batches, lengths] : batches;
  const item = b.subgraph();
  const inputs = all.map(({ dtype, shape }) => item.input(tensorType(dtype, shape?.slice(1))));
  const length = lengths && inputs.pop();
  const used = inputs.map((x, i) =>
    length && i >= states ? item.op('Slice', [x, [0], item.join(length), [0]]) : x,
  );
  const attributes = {
    body: old.graph('body'),
    num_scan_inputs: scanned,
    scan_input_directions: old.raw('directions', 'ints'),
  };
  const outputs = node.outputs.length;
  item.opMulti('Scan', used, attributes, outputs).forEach((result, i) => {
    if (!length || i < states) return item.output(result);
    const missing = item.op('Sub', [item.sizeAt(inputs[states], 0), length]);
    item.output(item.op('Pad', [result, item.join(0, missing), undefined, [0]]));
  });
  return b.opMulti('Scan', all, { body: item.graph, num_scan_inputs: all.length }, outputs);
};

const upgradeScatter: Upgrade = (node) => {
  node.opType = 'ScatterElements';
};

export const layerUpgrades: readonly Rule[] = [
  upgrade(13, SOFTMAXES, upgradeSoftmax),
  upgrade(14, ['BatchNormalization'], upgradeBatchNormalization),
  upgrade(21, ['GroupNormalization'], upgradeGroupNormalization),
  upgrade(2, ['LabelEncoder'], upgradeLabelEncoder),
  upgrade(Infinity, ['Scatter'], upgradeScatter),
  upgrade(9, ['Scan'], upgradeScan),
];
