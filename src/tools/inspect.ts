/** What several tools need to know of a model. */
import {
  allGraphs,
  cloneModel,
  Tensor,
  type IrModel,
  type Node,
  type SparseTensor,
  type Value,
} from '../ir/index.js';
import { walkModel } from '../ops/infer/model.js';
import { functionLabel } from '../ops/infer/paths.js';

/** A copy with every type that can be inferred. A broken model is what people look at, so faults do not stop it. */
export function withInferredTypes(model: IrModel): IrModel {
  const copy = cloneModel(model);
  walkModel(copy);
  return copy;
}

/** `Add`, or with its domain `ai.onnx.ml.Scaler`. */
export function operatorOf({ domain, opType, overload }: Node): string {
  return functionLabel({ domain, name: opType, overload });
}

/** The data that the file holds for a value: an initializer or, in an inferred model, what a Constant node gives. */
export function storedData({ initializer, producer, constant }: Value): Tensor | SparseTensor | undefined {
  if (initializer || !producer?.is('Constant')) return initializer;
  const [attribute] = producer.attributes.values();
  const isTensor = attribute?.type === 'tensor' || attribute?.type === 'sparse_tensor';
  return isTensor ? attribute.value : constant;
}

/** The elements that are stored: for a sparse tensor, its values. */
export function storedElements(data: Tensor | SparseTensor): Tensor {
  return data instanceof Tensor ? data : data.values;
}

/** Whether the external data of any weight was not found. */
export function lacksWeights(model: IrModel): boolean {
  const isMissing = (value: Value): boolean => {
    const data = storedData(value);
    return data !== undefined && storedElements(data).isMissing;
  };
  return allGraphs(model).some(
    (graph) =>
      [...graph.initializers].some(isMissing) || graph.nodes.some(({ outputs }) => outputs.some(isMissing)),
  );
}
