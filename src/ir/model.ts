import type { Attribute } from './attribute.js';
import type { Extras } from './extras.js';
import { graphsUnder, type Graph } from './graph.js';
import type { Value } from './value.js';

/** A local function: a graph that nodes call by domain, name and overload. */
export interface IrFunction {
  domain: string;
  name: string;
  overload: string;
  /** Its inputs, nodes and outputs. The file format has no initializers here, so they are saved as Constant nodes. */
  body: Graph;
  /** The attributes that it takes, each with its default if it has one. */
  attributes: Map<string, Attribute | undefined>;
  opsets: Map<string, number>;
  extras?: Extras;
}

/** A model as plain data. The public `Model` adds running and saving. */
export interface IrModel {
  irVersion: number;
  /** Version by domain. The default domain, ai.onnx, is the empty string. */
  opsets: Map<string, number>;
  graph: Graph;
  functions: IrFunction[];
  producerName: string;
  producerVersion: string;
  /** The model's doc string and metadata are here. */
  extras?: Extras;
}

/** What identifies a function: a node with the same key calls it. */
export function functionKey(domain: string, name: string, overload = ''): string {
  return JSON.stringify([domain, name, overload]);
}

/** The main graph and each function's body: the graphs that see no outer values. */
export function rootGraphs(model: IrModel): Graph[] {
  return [model.graph].concat(model.functions.map((fn) => fn.body));
}

/** Every graph of a model, subgraphs and function bodies included. */
export function allGraphs(model: IrModel): Graph[] {
  return rootGraphs(model).flatMap(graphsUnder);
}

export const PRODUCER_NAME = 'onnx-array';

/** A model of our own making around a graph. Its IR version is set once its opsets are settled. */
export function newModel(
  graph: Graph,
  opsets: ReadonlyMap<string, number>,
  functions: Iterable<IrFunction>,
): IrModel {
  return {
    irVersion: 0,
    opsets: new Map(opsets),
    graph,
    functions: Array.from(functions),
    producerName: PRODUCER_NAME,
    producerVersion: '',
  };
}

/** The inputs that a run must be given: those with no stored default. */
export function requiredInputs(graph: Graph): Value[] {
  return graph.inputs.filter((value) => !value.initializer);
}
