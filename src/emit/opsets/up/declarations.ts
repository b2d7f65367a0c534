/** What a file declares of its values, reduced to what can be trusted. */
import {
  allGraphs,
  NameTable,
  outputPorts,
  PRODUCER_NAME,
  Tensor,
  type Dim,
  type Graph,
  type IrModel,
  type Port,
  type Value,
  type ValueType,
} from '../../../ir/index.js';

/** A main graph's inputs and outputs as its file declares them. */
export interface Declared {
  readonly inputs: ReadonlyMap<Value, ValueType | undefined>;
  readonly outputs: readonly Port[];
}

/** The type with each size in it changed. */
function mapSizes(type: ValueType | undefined, change: (size: Dim) => Dim): ValueType | undefined {
  if (type && 'element' in type) return { ...type, element: mapSizes(type.element, change) };
  return type && 'shape' in type && type.shape ? { ...type, shape: type.shape.map(change) } : type;
}

/** The element type and the rank. Sizes that no runtime checks are often those of one example run. */
export function withoutSizes(type: ValueType | undefined): ValueType | undefined {
  return mapSizes(type, () => null);
}

/** Under IR 3 every initializer had to be listed as an input, though nobody feeds it. */
function unlistInitializers({ inputs }: Graph): void {
  let kept = 0;
  for (const value of inputs) {
    if (!value.initializer) inputs[kept++] = value;
    else if (value.initializer instanceof Tensor) makeConstant(value, value.initializer);
  }
  inputs.length = kept;
}

function makeConstant(value: Value, tensor: Tensor): void {
  value.constant = tensor;
  value.type = tensor.type;
}

/** Runtimes check an input's numbers but not its names, and exporters reuse one name for unrelated sizes. */
function separateNames({ inputs }: Graph): void {
  const names = new NameTable();
  for (const input of inputs) {
    const isTensor = input.type?.kind === 'tensor';
    input.type = mapSizes(input.type, (size) => {
      if (typeof size === 'string') return size && isTensor ? names.fresh(size) : null;
      return size !== null && size >= 0 ? size : null;
    });
  }
}

/** Leaves no declaration that inference could mistake for a fact, and returns the main graph's. */
export function distrustDeclarations(model: IrModel): Declared {
  const main = model.graph;
  const graphs = allGraphs(model);
  if (model.irVersion < 4) graphs.forEach(unlistInitializers);
  const declared = {
    inputs: new Map(main.inputs.map((input) => [input, input.type])),
    outputs: outputPorts(main),
  };
  // Our own graphs are built on equal names being equal sizes.
  if (model.producerName !== PRODUCER_NAME) separateNames(main);
  for (const graph of graphs) {
    for (const value of graph.initializers) if (value.constant) makeConstant(value, value.constant);
    // A loop's counter and condition keep their shapes, which say whether they are scalars.
    const trusted = graph === main ? Infinity : graph.owner?.is('Loop') ? 2 : 0;
    for (const input of graph.inputs.slice(trusted)) input.type = withoutSizes(input.type);
    for (const node of graph) for (const output of node.outputs) output.type = withoutSizes(output.type);
  }
  return declared;
}

/** Gives a model's inputs and outputs their declared types again. Do this last, after `emit`. */
export function restoreDeclarations({ graph }: IrModel, { inputs, outputs }: Declared): void {
  for (const input of graph.inputs) input.type = inputs.get(input) ?? input.type;
  graph.outputs.forEach((output, i) => {
    if (output.producer) output.type = outputs[i].type ?? output.type;
  });
}
