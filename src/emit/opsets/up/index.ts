/** Brings a loaded model to the newest form of each operator, which is what the optimiser and `emit` work on. */
import {
  bindOutputs,
  graphsUnder,
  ModelError,
  OpsetError,
  outputPorts,
  type Graph,
  type IrFunction,
  type IrModel,
  type Node,
  type Origin,
} from '../../../ir/index.js';
import {
  AttributeReader,
  inferGraph,
  isStandardDomain,
  MAX_ML_OPSET,
  MAX_OPSET,
  mergeTypes,
  ML_DOMAIN,
  requireSchema,
  schemaAt,
  schemaVersions,
  typesDiffer,
  type OpSchema,
} from '../../../ops/index.js';
import { Rewriter } from '../../../trace/index.js';
import { blame, nodeLabel } from '../../blame.js';
import { rewriteFunctions } from '../../functions.js';
import { succeed } from '../../succeed.js';
import { distrustDeclarations, type Declared } from './declarations.js';
import { imageRaisers } from './images.js';
import { inputRaisers } from './inputs.js';
import { layerRaisers } from './layers.js';
import { raiseScan } from './scan.js';
import type { Raisers } from './step.js';

type Opsets = ReadonlyMap<string, number>;

/** Before this opset, broadcasting followed other rules. */
const OLDEST_OPSET = 7;
const NEWEST: Opsets = new Map([
  ['', MAX_OPSET],
  [ML_DOMAIN, MAX_ML_OPSET],
]);
/** onnxruntime had these, with the same meaning, before ONNX did. Files that it has optimised hold them. */
const EARLY = new Set(['LayerNormalization', 'ThresholdedRelu']);
const RAISERS: Raisers = { ...inputRaisers, ...imageRaisers, ...layerRaisers, Scan: [9, raiseScan] };

/** It names the node as the file does, which holds for whatever replaces the node. */
const originOf = (node: Node): Origin => ({ call: nodeLabel(node), foreign: true });

/** The form that a node of a standard domain is in. */
function formOf({ domain, opType }: Node, opsets: Opsets): OpSchema {
  const opset = opsets.get(domain);
  if (opset === undefined) throw new ModelError(`the model imports no opset of ${domain || 'ai.onnx'}.`);
  if (opset > (NEWEST.get(domain) ?? Infinity))
    throw new OpsetError(
      `opset ${opset} is newer than ${NEWEST.get(domain)}, the last whose meaning is known.`,
    );
  if (EARLY.has(opType)) return schemaVersions(domain, opType)[0];
  const schema = schemaAt(domain, opType, opset) ?? requireSchema(domain, opType, opset);
  if (domain === '' && opset < OLDEST_OPSET && schema !== schemaAt(domain, opType, OLDEST_OPSET))
    throw new OpsetError(
      `its form at opset ${opset} cannot be converted. Export the model at opset ${OLDEST_OPSET} or later.`,
    );
  return schema;
}

/** Whether the graph must be inferred again. */
function raiseNode(node: Node, b: Rewriter, opsets: Opsets): boolean {
  const schema = formOf(node, opsets);
  const [{ constant, name } = { constant: undefined, name: undefined }] = node.outputs;
  if (constant && node.is('Constant')) {
    node.graph.replaceNode(node, [b.graph.addInitializer(constant, name)]);
    return false;
  }
  const [until = 0, raise] = RAISERS[node.opType] ?? [];
  if (schema.since >= until) return EARLY.has(node.opType);
  const values = raise(node, b.at(node), new AttributeReader(schema, node.attributes));
  if (values) succeed(node, values);
  return values !== undefined;
}

function raiseGraph(root: Graph, opsets: Opsets, functions: readonly IrFunction[]): void {
  const ports = outputPorts(root);
  inferGraph(root, { opsets, functions, keepDeclared: false });
  const b = new Rewriter(root);
  let replaced = false;
  // Inner graphs first: a replacement may take them over.
  for (const graph of graphsUnder(root).reverse()) {
    for (const node of graph.nodes) {
      node.origin = originOf(node);
      try {
        // Runtimes add operators of their own to the standard domains. Those stay as they are.
        const known = isStandardDomain(node.domain) && schemaVersions(node.domain, node.opType).length > 0;
        if (known && raiseNode(node, b, opsets)) replaced = true;
      } catch (error) {
        throw blame(error, node);
      }
    }
  }
  // The old forms may have left types unknown.
  if (replaced) inferGraph(root, { functions, keepDeclared: false });
  // Where inference cannot tell an output's rank, the declared one is taken on trust.
  const typed = root.outputs.map(({ type }, i) => ({
    ...ports[i],
    type: typesDiffer(type, ports[i].type) ? type : mergeTypes(type, ports[i].type),
  }));
  bindOutputs(root, typed);
  for (const { producer } of root.outputs) if (producer) producer.origin ??= originOf(producer);
}

const newest = (opsets: Opsets): Map<string, number> =>
  new Map([
    ['', MAX_OPSET],
    ...Array.from(opsets, ([domain, version]) => [domain, NEWEST.get(domain) ?? version] as const),
  ]);

/**
 * Raises a model in place: newest forms, inferred types, constants in place of Constant nodes, and every node marked
 * foreign. Declared sizes that no runtime checks are dropped; `restoreDeclarations` takes the result, and puts those
 * of the inputs and outputs back. Throws `OpsetError` or `ModelError`, leaving the model unusable.
 */
export function raiseModel(model: IrModel): Declared {
  const declared = distrustDeclarations(model);
  const functions = rewriteFunctions(model, (fn) => {
    raiseGraph(fn.body, new Map([...model.opsets, ...fn.opsets]), model.functions);
    fn.opsets = newest(fn.opsets);
  });
  raiseGraph(model.graph, model.opsets, model.functions);
  model.functions = functions;
  model.opsets = newest(model.opsets);
  model.irVersion = Math.max(model.irVersion, 4);
  return declared;
}
