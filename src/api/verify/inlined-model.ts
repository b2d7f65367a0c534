/** A copy of a model for inspection, in which each node can be traced back to its place in the original. */
import {
  allGraphs,
  assignNames,
  cloneModel,
  formatName,
  printable,
  type IrModel,
  type Node,
  type Origin,
} from '../../ir/index.js';
import { walkModel } from '../../ops/infer/model.js';
import { Paths } from '../../ops/infer/paths.js';
import { inlineCalls } from '../../trace/index.js';

/** Which node of a model is meant. */
export interface NodePlace {
  /** Such as `graph/If#3/then_branch/MatMul#0 "scores"`. Nodes are counted from 0. */
  readonly path: string;
  readonly opType: string;
  readonly domain: string;
  /** The node's own name, which may be empty. */
  readonly name: string;
  /** The names of its outputs. */
  readonly outputs: readonly string[];
}

/** Tells where the nodes of a model are, those of functions included. */
export function placesIn(model: IrModel): (node: Node) => NodePlace {
  const paths = new Paths();
  for (const fn of model.functions) paths.addFunction(fn);
  return (node) => ({
    path: paths.node(node),
    opType: node.opType,
    domain: node.domain,
    name: node.name,
    outputs: node.outputs.map(({ name }) => name ?? ''),
  });
}

/** A node as messages name it. Its first output stands in for a name that it lacks. */
export function formatPlace({ path, name, outputs }: NodePlace): string {
  return printable(path) + (name || !outputs[0] ? '' : ` (output ${formatName(outputs[0])})`);
}

/** A copy of a model with its functions inlined, its types inferred, and a name of its own for every value. */
export class InlinedModel {
  readonly model: IrModel;
  /** Inlining copies a node's origin, so a fresh origin for each node serves as a tag. */
  readonly #sources = new Map<Origin | undefined, Node>();
  readonly #place: (node: Node) => NodePlace;

  constructor(original: IrModel) {
    this.model = cloneModel(original);
    this.#place = placesIn(original);
    const originals = allGraphs(original).flatMap((graph) => graph.nodes);
    allGraphs(this.model)
      .flatMap((graph) => graph.nodes)
      .forEach((copy, i) => this.#sources.set((copy.origin = { call: '' }), originals[i]));
    inlineCalls(this.model);
    assignNames(this.model.graph);
    walkModel(this.model);
  }

  /** The node of the original that this one is a copy of. Undefined for an Identity that inlining added. */
  sourceOf(node: Node): Node | undefined {
    return this.#sources.get(node.origin);
  }

  placeOf(node: Node): NodePlace {
    return this.#place(this.sourceOf(node) ?? node);
  }
}
