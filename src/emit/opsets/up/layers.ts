/** Softmax, normalisations and other operators whose meaning moved. */
import { OpsetError } from '../../../ir/index.js';
import { inputsOf, joined, reshape, restate, sizeAt, typeOf } from '../build.js';
import { actsAsLastAxis, SOFTMAXES } from '../flattened-softmax.js';
import { setAttributes, type Raise, type Raisers } from './step.js';

const raiseSoftmax: Raise = (node, b, old) => {
  const [x] = inputsOf(node);
  const axis = old.int('axis');
  if (actsAsLastAxis(x, axis)) return setAttributes(node, { axis });
  const rows = b.op(node.opType, [b.op('Flatten', [x], { axis })], { axis: -1 });
  return reshape(b, rows, b.op('Shape', [x]));
};

const raiseBatchNormalization: Raise = (node, b, old) => {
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
  const results = b.opMulti(node.opType, channels, attributes, { outputs: trains ? 3 : 1 });
  if (spatial) return results;
  return results.map((result, i) => reshape(b, result, b.op('Shape', [i === 0 ? x : statistics[0]])));
};

/** At opset 18 the scale and the bias had a value for each group, not for each channel. */
const raiseGroupNormalization: Raise = (node, b, old) => {
  const [x, ...perGroup] = inputsOf(node);
  const repeats = joined(b, 1, b.op('Div', [sizeAt(b, x, 1), old.int('num_groups')]));
  const perChannel = perGroup.map((values) =>
    b.op('Reshape', [b.op('Expand', [b.op('Unsqueeze', [values, [1]]), repeats]), [-1]]),
  );
  return restate(b, node, [x, ...perChannel], { stash_type: x.dtype === 'float64' ? x.dtype : undefined });
};

/** The first LabelEncoder went between strings and their positions, either way. */
const raiseLabelEncoder: Raise = (node, b, old) => {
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
  return b.op(node.opType, node.inputs, mapping, { domain: node.domain });
};

const raiseScatter: Raise = (node) => {
  node.opType = 'ScatterElements';
};

/** The raisers of this topic. */
export const layerRaisers: Raisers = {
  ...Object.fromEntries(SOFTMAXES.map((name) => [name, [13, raiseSoftmax]])),
  BatchNormalization: [14, raiseBatchNormalization],
  GroupNormalization: [21, raiseGroupNormalization],
  LabelEncoder: [2, raiseLabelEncoder],
  Scatter: [Infinity, raiseScatter],
};
