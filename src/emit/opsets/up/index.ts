/** Brings a loaded model to the newest form of each operator, which is what the optimiser and `emit` work on. */
import {
  bindOutputs,
  ModelError,
  OpsetError,
  outputPorts,
  type Graph,
  type IrFunction,
  type IrModel,
  type Node,
  type OpName,
  type Origin,
} from '../../../ir/index.js';
import {
  inferGraph,
  isStandardOperator,
  MAX_ML_OPSET,
  MAX_OPSET,
  mergeTypes,
  ML_DOMAIN,
  requireSchema,
  schemaAt,
  typesDiffer,
} from '../../../ops/index.js';
import { Builder, Driver, nodeRule, type Rule } from '../../../rewrite/index.js';
import { blame, nodeLabel } from '../../blame.js';
import { rewriteFunctions } from '../../functions.js';
import { distrustDeclarations, type Declared } from './declarations.js';
import { imageUpgrades } from './images.js';
import { inputUpgrades } from './inputs.js';
import { layerUpgrades } from './layers.js';

type Opsets = ReadonlyMap<string, number>;

/** Before this opset, broadcasting followed other rules. */
const OLDEST_OPSET = 7;
const NEWEST: Opsets = new Map([
  ['', MAX_OPSET],
  [ML_DOMAIN, MAX_ML_OPSET],
]);
/** onnxruntime had these, with the same meaning, before ONNX did. Files that it has optimised hold them. */
const EARLY: readonly OpName[] = ['LayerNormalization', 'ThresholdedRelu'];

/** It names the node as the file does, which holds for whatever replaces the node. */
const originOf = (node: Node): Origin => ({ call: nodeLabel(node), foreign: true });

/** Refuses a node of a standard domain that is in no form which can be upgraded. */
function checkForm(node: Node, opsets: Opsets): void {
  const { domain, opType } = node;
  const opset = opsets.get(domain);
  if (opset === undefined) throw new ModelError(`the model imports no opset of ${domain || 'ai.onnx'}.`);
  if (opset > (NEWEST.get(domain) ?? Infinity))
    throw new OpsetError(
      `opset ${opset} is newer than ${NEWEST.get(domain)}, the last whose meaning is known.`,
    );
  if (node.isOneOf(EARLY)) return;
  const schema = schemaAt(domain, opType, opset) ?? requireSchema(domain, opType, opset);
  if (domain === '' && opset < OLDEST_OPSET && schema !== schemaAt(domain, opType, OLDEST_OPSET))
    throw new OpsetError(
      `its form at opset ${opset} cannot be converted. Export the model at opset ${OLDEST_OPSET} or later.`,
    );
}

const storeConstant = nodeRule(
  'A constant is stored as an initializer.',
  ['Constant'],
  (_, b, { outputs: [{ constant, name }] }) => constant && b.graph.addInitializer(constant, name),
);

const UPGRADES = [storeConstant, ...inputUpgrades, ...imageUpgrades, ...layerUpgrades];

function upgradeGraph(root: Graph, opsets: Opsets, functions: readonly IrFunction[]): void {
  const ports = outputPorts(root);
  inferGraph(root, { opsets, functions, keepDeclared: false });
  // The old forms may have left types unknown.
  let inferAgain = false;
  const admit: Rule = {
    name: 'Every node is marked, and checked.',
    rewrite(node) {
      node.origin = originOf(node);
      // Runtimes add operators of their own to the standard domains. Those stay as they are.
      if (isStandardOperator(node.domain, node.opType)) checkForm(node, opsets);
      inferAgain ||= node.isOneOf(EARLY);
    },
  };
  const builder = new Builder(root, { opset: opsets.get('') ?? MAX_OPSET, mlOpset: opsets.get(ML_DOMAIN) });
  new Driver(builder, [[admit], UPGRADES], {
    revisit: 'none',
    onError: blame,
    onRewrite: (rule) => (inferAgain ||= rule !== storeConstant),
  }).run();
  if (inferAgain) inferGraph(root, { functions, keepDeclared: false });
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
 * Upgrades a model in place: newest forms, inferred types, constants in place of Constant nodes, and every node marked
 * foreign. Declared sizes that no runtime checks are dropped; `restoreDeclarations` takes the result, and puts those
 * of the inputs and outputs back. Throws `OpsetError` or `ModelError`, leaving the model unusable.
 */
export function upgradeModel(model: IrModel): Declared {
  const declared = distrustDeclarations(model);
  const functions = rewriteFunctions(model, (fn) => {
    upgradeGraph(fn.body, new Map([...model.opsets, ...fn.opsets]), model.functions);
    fn.opsets = newest(fn.opsets);
  });
  upgradeGraph(model.graph, model.opsets, model.functions);
  model.functions = functions;
  model.opsets = newest(model.opsets);
  model.irVersion = Math.max(model.irVersion, 4);
  return declared;
}
