/** Edits that choose a model's inputs and outputs. */
import { irOf, Model } from '../../api/model.js';
import { readOptions } from '../../arguments/index.js';
import { removeHazards } from '../../emit/index.js';
import {
  ArgumentError,
  cloneModel,
  formatName,
  ModelError,
  removeDeadCode,
  Value,
  type IrModel,
  type ValueType,
} from '../../ir/index.js';
import { typeKey } from '../../ops/index.js';
import { removeUnusedFunctions } from '../../trace/index.js';
import { withInferredTypes } from '../inspect.js';
import { listNames, mainValues, readNames } from './lookup.js';

/** Where `cutModel` cuts. */
export interface CutOptions {
  /** The new inputs, in order. By default, those of the model's own that the outputs need. */
  readonly inputs?: readonly string[];
  /** The new outputs, in order. By default the model's own. */
  readonly outputs?: readonly string[];
}

/** The inferred type of each value of these names. */
function inferredTypes(model: IrModel, names: readonly string[]): Map<string, ValueType | undefined> {
  const values = mainValues(withInferredTypes(model).graph, names);
  return new Map(values.map(({ name, type }) => [name!, typeKey(type) ? type : undefined]));
}

/** Lists values as the outputs. Those that were ports already keep what the file says of them. */
function setOutputs(
  { graph }: IrModel,
  names: readonly string[],
  types: ReturnType<typeof inferredTypes>,
): void {
  const ports = new Set(graph.inputs.concat(graph.outputs));
  graph.outputs = mainValues(graph, names);
  for (const value of graph.outputs) if (!ports.has(value)) value.type = types.get(value.name!);
}

/** Gives the readers of a value a new input of the same name. */
function inputFor(value: Value, type: ValueType | undefined): Value {
  if (!value.producer && !value.initializer) return value;
  if (!type) {
    throw new ModelError(
      `the type of ${formatName(value.name!)} is neither stated nor inferable, and an input needs one. Cut elsewhere.`,
    );
  }
  const input = new Value(type, value.name);
  value.replaceWith(input);
  // Its node may stay for the sake of another output.
  value.name = undefined;
  return input;
}

/**
 * The part of a model between named values of its main graph. What the outputs do not need is dropped.
 *
 * @example
 * const features = cutModel(classifier, { outputs: ['pooled'] });
 */
export function cutModel(model: Model, options: CutOptions): Model {
  const given = readOptions<CutOptions>(['inputs', 'outputs'], options);
  const copy = cloneModel(irOf(model));
  const { graph } = copy;
  const inputNames = readNames('inputs', given.inputs ?? []);
  const outputNames = given.outputs
    ? readNames('outputs', given.outputs)
    : model.outputs.map(({ name }) => name);
  if (outputNames.length === 0) throw new ArgumentError('a model needs at least one output.');
  const types = inferredTypes(model.ir, inputNames.concat(outputNames));
  setOutputs(copy, outputNames, types);
  const chosen = new Set(
    mainValues(graph, inputNames).map((value) => inputFor(value, types.get(value.name!))),
  );
  removeDeadCode(graph);

  const others = graph.inputs.splice(0).filter((input) => input.useCount > 0 && !chosen.has(input));
  const lacking = others.flatMap(({ name, initializer }) => (initializer ? [] : name!));
  if (given.inputs && lacking.length > 0) {
    throw new ArgumentError(
      `the outputs also depend on ${listNames(lacking)}. List that among the inputs, or cut every path from it.`,
    );
  }
  for (const input of [...chosen, ...others]) graph.addInput(input);
  // Again, for the defaults of the inputs that went.
  removeDeadCode(graph);
  removeUnusedFunctions(copy);
  // A fusion may have been held back only by a reader that is now gone.
  removeHazards(copy);
  return new Model(copy);
}

/** A model that also gives these values of its main graph, after its own outputs. */
export function addOutputs(model: Model, names: readonly string[]): Model {
  const copy = cloneModel(irOf(model));
  const added = readNames('the outputs', names);
  const own = model.outputs.map(({ name }) => name);
  const known = new Set(own);
  setOutputs(copy, own.concat(added.filter((name) => !known.has(name))), inferredTypes(model.ir, added));
  return new Model(copy);
}
