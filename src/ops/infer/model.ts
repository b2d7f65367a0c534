/** Inference of a whole model, or of one graph, in place. */
import { ModelError, Tensor, type Graph, type IrFunction, type IrModel } from '../../ir/index.js';
import { Walk } from './walk.js';

/** How `inferGraph` reads a graph. */
export interface InferGraphOptions {
  /** Version by domain. By default every node is in its newest form, and may have any element type. */
  readonly opsets?: ReadonlyMap<string, number>;
  /** The local functions that nodes may call. One with no opsets of its own is read as its caller is. */
  readonly functions?: Iterable<IrFunction>;
  /**
   * By default the types that nodes' outputs have are facts, and inference adds to them. Pass false when the inputs
   * have changed: the old types then stay only where nothing can be inferred, without their names.
   */
  readonly keepDeclared?: boolean;
}

function throwFirst({ faults: [fault] }: Walk): void {
  if (fault) throw new ModelError(`${fault.via}${fault.path}: ${fault.message}`);
}

/** Infers every value of a graph and its subgraphs from its inputs. Throws a `ModelError` on a contradiction. */
export function inferGraph(
  graph: Graph,
  { opsets, functions = [], keepDeclared = true }: InferGraphOptions = {},
): void {
  const walk = new Walk(functions);
  walk.graph(graph, { opsets, keepDeclared });
  throwFirst(walk);
}

/** Infers a model's main graph, and returns the walk with its faults. */
export function walkModel(model: IrModel): Walk {
  // Under IR 3 every initializer had to be listed as an input, so being one does not make it a mere default.
  if (model.irVersion > 0 && model.irVersion < 4) {
    for (const value of model.graph.initializers) {
      if (value.initializer instanceof Tensor) value.constant = value.initializer;
    }
  }
  const walk = new Walk(model.functions);
  walk.graph(model.graph, { opsets: model.opsets, keepDeclared: true });
  return walk;
}

/**
 * Infers every value of a model at its own opsets, adding to the declared types. Functions are followed for each
 * call, and left as they are. Throws a `ModelError` with the node's path on a contradiction.
 */
export function inferModel(model: IrModel): void {
  throwFirst(walkModel(model));
}
