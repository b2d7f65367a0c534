/** Classifiers from scikit-learn end in ZipMap, whose list of maps cannot reach JavaScript. */
import {
  bindOutputs,
  cloneModel,
  outputPorts,
  removeDeadCode,
  type IrModel,
  type Node,
  type Value,
} from '../ir/index.js';

/** The ZipMap that made an output, if one did. */
function zipMapOf(output: Value): Node | undefined {
  let node = output.producer;
  while (node?.is('Identity')) node = node.inputs[0]?.producer;
  return node?.opType === 'ZipMap' && node.domain === 'ai.onnx.ml' ? node : undefined;
}

/** Its class labels as a JSON list. Integers are written out, since they may lie beyond 2^53. */
function labelsOf({ attributes }: Node): string {
  const [texts, numbers] = [attributes.get('classlabels_strings'), attributes.get('classlabels_int64s')];
  if (texts?.type === 'strings' && texts.value?.length) {
    const decode = (text: string | Uint8Array): string =>
      typeof text === 'string' ? text : new TextDecoder().decode(text);
    return JSON.stringify(texts.value.map(decode));
  }
  return `[${numbers?.type === 'ints' ? (numbers.value ?? []).join(',') : ''}]`;
}

/**
 * The model, or a copy in which each such output gives its probabilities as a tensor, under the same name. The labels
 * of its columns become the metadata entry `NAME.labels`.
 */
export function withoutZipMaps(model: IrModel): IrModel {
  if (!model.graph.outputs.some(zipMapOf)) return model;
  const copy = cloneModel(model);
  const { graph } = copy;
  const metadata = [...(model.extras?.metadata ?? [])];
  const ports = outputPorts(graph);
  graph.outputs = graph.outputs.map((output, i) => {
    const zipMap = zipMapOf(output);
    const probabilities = zipMap?.inputs[0];
    if (!probabilities) return output;
    let key = `${output.name}.labels`;
    while (metadata.some(([taken]) => taken === key)) key += '_';
    metadata.push([key, labelsOf(zipMap)]);
    const [tensor] = graph.addNode('', 'Identity', [probabilities]).outputs;
    const shape = probabilities.shape;
    ports[i] = { name: output.name, type: { kind: 'tensor', dtype: 'float32', shape } };
    return tensor;
  });
  removeDeadCode(graph);
  bindOutputs(graph, ports);
  return { ...copy, extras: { ...copy.extras, metadata } };
}
