/** Edits of the sizes of inputs. What the file says of other shapes is then stale, and is inferred again. */
import { irOf, Model } from '../../api/model.js';
import { toShape } from '../../arguments/index.js';
import {
  DEFAULT_TARGET,
  emit,
  pruneBranches,
  removeHazards,
  restoreDeclarations,
  upgradeModel,
  withoutSizes,
} from '../../emit/index.js';
import {
  allGraphs,
  ArgumentError,
  bindOutputs,
  cloneModel,
  formatName,
  formatType,
  ModelError,
  OnnxArrayError,
  outputPorts,
  requiredInputs,
  ShapeError,
  type Dim,
  type IrModel,
  type Shape,
  type TensorType,
} from '../../ir/index.js';
import {
  dropIncompleteTypes,
  inferGraph,
  inferModel,
  mergeTypes,
  MIN_OPSET,
  ML_DOMAIN,
  typesDiffer,
} from '../../ops/index.js';
import { guardsShapes } from '../../ops/infer/branches.js';
import { Builder, Driver } from '../../rewrite/index.js';
import { inlineCalls, nodesUnder } from '../../trace/index.js';
import { checkFreedSizes } from './fixed-sizes.js';
import { inputsNamed, listNames, readEntries } from './lookup.js';

function readShape(given: unknown): Shape {
  const shape = toShape(given);
  if (shape?.every((dim) => (typeof dim === 'number' ? dim >= 0 : dim !== ''))) return shape;
  throw new ShapeError("a dimension is a size of at least 0, a name such as 'N', or null for unknown.");
}

/** Forgets the sizes of all but the main graph's inputs, and infers them anew. */
function inferAgain(model: IrModel): void {
  const { graph: main } = model;
  const inputs = main.inputs.map(({ type }) => type);
  const outputs = main.outputs.map(({ type }) => withoutSizes(type));
  for (const graph of allGraphs(model)) {
    // A loop's counter and condition keep their shapes, which say whether they are scalars.
    const kept = graph === main ? Infinity : graph.owner?.is('Loop') ? 2 : 0;
    for (const value of graph.inputs.slice(kept).concat(graph.nodes.flatMap((node) => node.outputs)))
      value.type = withoutSizes(value.type);
  }
  try {
    inferModel(model);
  } catch (cause) {
    if (!(cause instanceof ModelError)) throw cause;
    throw new ShapeError(`the model does not work with these sizes: ${cause.message}`, { cause });
  }
  main.inputs.forEach((input, i) => (input.type = inputs[i]));
  main.outputs.forEach((output, i) => {
    if (output.producer && !typesDiffer(output.type, outputs[i]))
      output.type = mergeTypes(output.type, outputs[i]);
  });
  for (const graph of allGraphs(model)) dropIncompleteTypes(graph.inputs.concat(graph.outputs));
}

/** Whether the runtime needs a workaround for one of the model's nodes, now that it sees these sizes. */
function needsWorkaround(model: IrModel, opset: number): boolean {
  const copy = cloneModel(model);
  try {
    upgradeModel(copy);
    inlineCalls(copy, { keepTypes: true });
    inferGraph(copy.graph);
    return new Driver(new Builder(copy.graph, { opset }), [DEFAULT_TARGET.faults], { revisit: 'none' }).run();
  } catch (error) {
    // A model that cannot be converted keeps its nodes.
    if (error instanceof OnnxArrayError) return false;
    throw error;
  }
}

/**
 * onnxruntime refuses a model with a branch that does not fit its shapes, even one that no run takes. So the
 * branches that the new sizes rule out must go. It also infers some sizes wrongly once it knows those of the inputs.
 */
function withNewSizes(model: IrModel, original: IrModel): Model {
  checkFreedSizes(original, model, inferAgain);
  inferAgain(model);
  const own = model.opsets.get('') ?? 0;
  const opset = Math.max(own, MIN_OPSET);
  const mayPrune =
    own >= MIN_OPSET && nodesUnder(model.graph).some((node) => node.is('If') && guardsShapes(node));
  if (mayPrune || needsWorkaround(model, opset)) {
    const target = { opset, mlOpset: model.opsets.get(ML_DOMAIN), keepConstants: true, keepFunctions: true };
    const declared = upgradeModel(model);
    const ports = outputPorts(model.graph);
    pruneBranches(model.graph);
    bindOutputs(model.graph, ports);
    emit(model, target);
    restoreDeclarations(model, declared);
    inferAgain(model);
  }
  removeHazards(model);
  return new Model(model);
}

/**
 * Gives inputs new shapes: a number fixes a dimension, and a name or null frees it. Sizes that the graph holds as
 * constants, such as those of a Reshape, do not change: freeing one of those is a `ShapeError` that names the node.
 *
 * @example
 * setInputShapes(model, { x: ['N', 3, 48, 320] });
 */
export function setInputShapes(model: Model, shapes: Readonly<Record<string, Shape>>): Model {
  const copy = cloneModel(irOf(model));
  const entries = readEntries(shapes, "{ x: ['N', 3] }");
  const inputs = inputsNamed(copy.graph, Object.keys(shapes));
  entries.forEach(([name, given], i) => {
    const [{ type }, shape] = [inputs[i], readShape(given)];
    if (type?.kind !== 'tensor' || (type.shape ?? shape).length !== shape.length) {
      throw new ShapeError(
        `the input ${formatName(name)} is ${formatType(type)}, so it cannot have a shape of ${shape.length} dimensions.`,
      );
    }
    inputs[i].type = { ...type, shape };
  });
  return withNewSizes(copy, model.ir);
}

/**
 * Fixes, renames or with null unnames the named dimensions of all inputs.
 *
 * @example
 * setDimensions(model, { batch: 1 });
 */
export function setDimensions(model: Model, dimensions: Readonly<Record<string, Dim>>): Model {
  const copy = cloneModel(irOf(model));
  const changes = new Map<Dim, Dim>(
    readEntries(dimensions, '{ batch: 1 }').map(([name, dim]) => [name, readShape([dim])[0]]),
  );
  const inputs = requiredInputs(copy.graph).filter(({ shape }) => shape);
  const known = new Set(inputs.flatMap(({ shape }) => shape!).filter((dim) => typeof dim === 'string'));
  const unknownName = Object.keys(dimensions).find((name) => !known.has(name));
  if (unknownName !== undefined) {
    throw new ArgumentError(
      `no input has a dimension called ${formatName(unknownName)}. The names are: ${listNames([...known])}.`,
    );
  }
  for (const input of inputs) {
    const shape = input.shape!.map((dim) => (changes.has(dim) ? changes.get(dim)! : dim));
    input.type = { ...(input.type as TensorType), shape };
  }
  return withNewSizes(copy, model.ir);
}
