/** What a model declares of itself: its versions, its inputs and its initializers. */
import {
  allGraphs,
  dtypeOf,
  formatType,
  tensorType,
  type Graph,
  type IrModel,
  type Value,
} from '../../ir/index.js';
import { quoted } from '../infer/paths.js';
import { tidyType, typesDiffer } from '../infer/types.js';
import { isIncomplete } from '../schema.js';
import { irVersionOfElement, MAX_IR_VERSION, MAX_ML_OPSET, MAX_OPSET, ML_DOMAIN } from '../versions.js';
import type { Report } from './report.js';

/**
 * The feature that needs the highest IR version. Opsets are left out: exporters commonly pair an opset with an
 * older IR version, and runtimes accept it.
 */
function mostDemanding(model: IrModel): { version: number; feature: string } {
  let most = { version: 3, feature: 'opset imports' };
  const need = (version: number, feature: string): void => {
    if (version > most.version) most = { version, feature };
  };
  for (const fn of model.functions) need(fn.overload ? 10 : 8, fn.overload ? 'overloads' : 'local functions');
  for (const graph of allGraphs(model)) {
    for (const value of [...graph.inputs, ...graph.initializers, ...graph.outputs]) {
      need(irVersionOfElement(dtypeOf(value.type)), `${value.dtype} tensors`);
    }
  }
  const inputs = new Set(model.graph.inputs);
  for (const value of model.graph.initializers)
    if (!inputs.has(value)) need(4, 'initializers that are not inputs');
  return most;
}

function checkVersions(report: Report, model: IrModel): void {
  const { irVersion } = model;
  const { version, feature } = mostDemanding(model);
  if (irVersion < version)
    report.add('model', `IR version ${irVersion} is too low: ${feature} need ${version}.`);
  if (irVersion > MAX_IR_VERSION)
    report.add(
      'model',
      `IR version ${irVersion} is newer than ${MAX_IR_VERSION}, the last that can be checked.`,
    );
  for (const [domain, newest] of [
    ['', MAX_OPSET],
    [ML_DOMAIN, MAX_ML_OPSET],
  ] as const) {
    const opset = model.opsets.get(domain) ?? 1;
    if (opset < 1 || opset > newest) {
      report.add(
        'model',
        `opset ${opset} of ${domain || 'ai.onnx'} is not among those that can be checked, 1 to ${newest}.`,
      );
    }
  }
}

function checkInitializer(report: Report, value: Value): void {
  const { initializer: stored, type } = value;
  if (!stored) return;
  // A sparse initializer may be declared as the dense tensor that it stands for.
  const kind = type?.kind === 'sparse' ? 'sparse' : 'tensor';
  const actual =
    'indices' in stored ? ({ ...tensorType(stored.values.dtype, stored.shape), kind } as const) : stored.type;
  if (typesDiffer(tidyType(type), actual)) {
    report.add(
      value.graph!,
      `${quoted(value)} is declared as ${formatType(type)}, but its initializer is ${formatType(actual)}.`,
    );
  }
}

/** A subgraph's inputs and any graph's outputs may have no type, but not part of one. */
function checkPorts(report: Report, graph: Graph): void {
  for (const value of graph.owner ? graph.inputs.concat(graph.outputs) : graph.outputs) {
    if (isIncomplete(value.type))
      report.add(graph, `${quoted(value)} has a type with no element type. Give it one, or no type at all.`);
  }
}

/** Checks the versions, that inputs and outputs have whole types, and that initializers are of their declared types. */
export function checkDeclarations(report: Report, model: IrModel): void {
  checkVersions(report, model);
  for (const value of model.graph.inputs) {
    const { type } = value;
    if (!type || ('dtype' in type && type.dtype === 'undefined')) {
      report.add(model.graph, `the input ${quoted(value)} has no ${type ? 'element ' : ''}type.`);
    }
  }
  const bodies = new Set(model.functions.map((fn) => fn.body));
  for (const graph of allGraphs(model)) {
    for (const value of graph.initializers) checkInitializer(report, value);
    // A file holds no types for a function's own inputs and outputs.
    if (!bodies.has(graph)) checkPorts(report, graph);
  }
}
