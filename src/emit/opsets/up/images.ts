/** Resizing and sampling. */
import { dimsDiffer, Tensor, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { setAttributes, upgrade, type Upgrade } from '../adapter.js';
import { ALWAYS_GROWS, resample } from '../down/resample.js';
import { GRID_SAMPLE_MODES } from '../down/respell.js';

function resize(b: Builder, x: Value, scales: Value, mode: string, rounding?: string): Value {
  const attributes = { mode, coordinate_transformation_mode: 'asymmetric', nearest_mode: rounding };
  return b.op('Resize', [x, undefined, scales], attributes);
}

const upgradeUpsample: Upgrade = (node, b, old) => {
  const [x, given] = inputsOf(node);
  const factors = given ? [] : old.floats('scales');
  const scales = given ?? b.constant(Tensor.of('float32', [factors.length], factors));
  return old.string('mode') === 'nearest'
    ? resize(b, x, scales, 'nearest', 'floor')
    : resize(b, x, scales, 'linear');
};

/** At opset 10, "nearest" rounds down along the axes that grow, and up along those that shrink. */
const upgradeFirstResize: Upgrade = (node, b, old) => {
  const [x, scales] = inputsOf(node);
  const known = scales.constant?.numbers();
  if (old.string('mode') !== 'nearest' || known?.every((scale) => scale >= 1))
    return upgradeUpsample(node, b, old);
  const shrunk = resize(b, x, b.op('Min', [scales, 1]), 'nearest', 'ceil');
  if (known?.every((scale) => scale <= 1)) return shrunk;
  const growth = b.op('Max', [scales, 1]);
  const grown = resize(b, shrunk, growth, 'nearest', 'floor');
  // A small growth may keep every size, and onnxruntime would then copy what it used to resample.
  const mayKeepSize = known?.every(
    (scale, i) => scale < ALWAYS_GROWS && !dimsDiffer(shrunk.shape?.[i] ?? null, grown.shape?.[i] ?? null),
  );
  return mayKeepSize ? resample(b, attributesOf(grown.producer!), shrunk, { scales: growth }) : grown;
};

const upgradeResize: Upgrade = (node, b, old) => {
  if (old.schema.since === 10) return upgradeFirstResize(node, b, old);
  // These inputs could not be left out, so files hold empty tensors in their place.
  const [, roi, , sizes] = node.inputs;
  if (roi?.shape?.[0] === 0) node.setInput(1, undefined);
  if (sizes?.shape?.[0] === 0) node.setInputs(node.inputs.slice(0, 3));
  else if (sizes) node.setInput(2, undefined);
  // Opset 13 withdrew this mode, and no other gives its results.
  if (old.string('coordinate_transformation_mode') !== 'tf_half_pixel_for_nn') return undefined;
  return resample(b, attributesOf(node), node.inputs[0]!, { scales: node.inputs[2], sizes: node.inputs[3] });
};

const upgradeRoiAlign: Upgrade = (node) =>
  setAttributes(node, { coordinate_transformation_mode: 'output_half_pixel' });

const upgradeGridSample: Upgrade = (node, _, old) => {
  const renamed = GRID_SAMPLE_MODES.find(([, name]) => name === old.string('mode'));
  if (renamed) setAttributes(node, { mode: renamed[0] });
};

export const imageUpgrades: readonly Rule[] = [
  upgrade(Infinity, ['Upsample'], upgradeUpsample),
  upgrade(13, ['Resize'], upgradeResize),
  upgrade(16, ['RoiAlign'], upgradeRoiAlign),
  upgrade(20, ['GridSample'], upgradeGridSample),
];
