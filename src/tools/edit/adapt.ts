/** Edits that change the form in which a model takes or gives its data. */
import { irOf, Model } from '../../api/model.js';
import { oneOf } from '../../arguments/index.js';
import { removeHazards } from '../../emit/index.js';
import {
  ArgumentError,
  cloneModel,
  formatName,
  formatType,
  graphsUnder,
  NameTable,
  requiredInputs,
  ShapeError,
  tensorType,
  type IrModel,
} from '../../ir/index.js';
import { toAttributes } from '../../ops/index.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import { valuesOf } from '../find-value.js';
import { inputsNamed, readNames } from './lookup.js';

/** For each layout: where the axes of the other one go. */
const ORDERS = { NHWC: [0, 2, 3, 1], NCHW: [0, 3, 1, 2] };
/** The newest opset that every IR version holds. */
const PLAIN_OPSET = 8;

/** A model of ai.onnx.ml alone has just gained a node of ai.onnx. */
function withStandardOpset(model: IrModel): Model {
  if (!model.opsets.has('')) model.opsets.set('', PLAIN_OPSET);
  return new Model(model);
}

/**
 * A model that takes images in this layout, where it took them in the other: a Transpose is put after each input.
 * `inputs` is by default every input of rank 4.
 *
 * @example
 * setInputLayout(model, 'NHWC'); // x: [N,3,H,W] becomes x: [N,H,W,3]
 */
export function setInputLayout(model: Model, layout: 'NCHW' | 'NHWC', inputs?: readonly string[]): Model {
  const copy = cloneModel(irOf(model));
  const { graph } = copy;
  const other = oneOf('the layout', layout, ['NCHW', 'NHWC']) === 'NCHW' ? 'NHWC' : 'NCHW';
  const chosen = inputs
    ? inputsNamed(graph, readNames('the inputs', inputs))
    : requiredInputs(graph).filter(({ shape }) => shape?.length === 4);
  if (chosen.length === 0)
    throw new ArgumentError('the model has no input of rank 4 whose layout could change.');
  const names = new NameTable();
  for (const { name } of graphsUnder(graph).flatMap(valuesOf)) names.reserve(name ?? '');
  const attributes = toAttributes(undefined, { perm: ORDERS[other] });
  for (const input of chosen.toReversed()) {
    const { name = '', dtype, shape, type } = input;
    if (shape?.length !== 4)
      throw new ShapeError(
        `the input ${formatName(name)} is ${formatType(type)}, but a layout needs rank 4.`,
      );
    if (input.uses.some(({ node }) => node === graph.returns))
      throw new ArgumentError(`${formatName(name)} is an output too, and one name cannot have two layouts.`);
    const node = graph.addNode('', 'Transpose', [], attributes, 1, graph.next(graph.returns));
    input.replaceWith(
      Object.assign(node.outputs[0], { name: names.fresh(`${name}_${other.toLowerCase()}`), type }),
    );
    node.setInput(0, input);
    input.type = tensorType(
      dtype,
      ORDERS[layout].map((axis) => shape[axis]),
    );
  }
  const changed = withStandardOpset(copy).ir;
  removeHazards(changed);
  return new Model(changed);
}

/**
 * A model in which each output that ZipMap made is the tensor of probabilities, under the same name. The labels of its
 * columns are kept as a JSON list, in the metadata entry `NAME.labels`.
 */
export function removeZipMap(model: Model): Model {
  const changed = withoutZipMaps(irOf(model));
  return changed === model.ir ? new Model(changed, model.calling) : withStandardOpset(changed);
}
