/** Classifiers from scikit-learn end in ZipMap, whose list of maps cannot reach JavaScript. */
import {
  bindOutputs,
  cloneModel,
  outputPorts,
  removeDeadCode,
  type IrModel,
  type Value,
} from '../ir/index.js';

/** The probabilities that an output holds as maps, if a ZipMap made it. */
function zippedProbabilities(output: Value): Value | undefined {
  let node = output.producer;
  while (node?.is('Identity')) node = node.inputs[0]?.producer;
  return node?.opType === 'ZipMap' && node.domain === 'ai.onnx.ml' ? node.inputs[0] : undefined;
}

/** The model, or a copy in which each such output gives its probabilities as a tensor, under the same name. */
export function withoutZipMaps(model: IrModel): IrModel {
  if (!model.graph.outputs.some(zippedProbabilities)) return model;
  const copy = cloneModel(model);
  const { graph } = copy;
  const ports = outputPorts(graph);
  graph.outputs = graph.outputs.map((output, i) => {
    const probabilities = zippedProbabilities(output);
    if (!probabilities) return output;
    const [tensor] = graph.addNode('', 'Identity', [probabilities]).outputs;
    const shape = probabilities.shape;
    ports[i] = { name: output.name, type: { kind: 'tensor', dtype: 'float32', shape } };
    return tensor;
  });
  removeDeadCode(graph);
  bindOutputs(graph, ports);
  return copy;
}
