import type { Attributes, ElementType, Graph, Node, Tensor, Value } from '../ir/index.js';
import { inferOutputs, type OpSchema } from '../ops/index.js';
import { FOLD_LIMIT, tryFold } from './fold.js';
import { Recorder } from './recorder.js';

/**
 * A recorder that edits a finished graph: it records in front of a node of the graph or any subgraph. It records
 * newest forms with any element type, as `nx` does, and folds what is constant.
 */
export class Rewriter extends Recorder {
  /** The most elements that folding may grow a constant to. */
  foldLimit = FOLD_LIMIT;

  /** For a new subgraph, pass the rewriter of the graph around it. */
  constructor(graph?: Graph, parent?: Rewriter) {
    super({ graph, parent });
  }

  /** Puts new nodes just before `node`, as coming from the same call. */
  at(node: Node): this {
    this.before = node;
    this.origin = node.origin;
    return this;
  }

  /** Rules read only the neighbours of the node that they replace, and those are in scope. */
  override sees(): boolean {
    return true;
  }

  /** The value as `dtype`, with no node if it has that type already. */
  cast(value: Value, dtype: ElementType): Value {
    return value.dtype === dtype ? value : this.op('Cast', [value], { to: dtype });
  }

  /** The same operator and attributes as `node`, on other inputs. */
  repeat(node: Node, inputs: readonly (Value | Tensor | undefined)[]): readonly Value[] {
    return this.call(this.schema(node.domain, node.opType)!, inputs, node.attributes, node.outputs.length);
  }

  protected override call(
    schema: OpSchema,
    inputs: readonly (Value | Tensor | undefined)[],
    attributes: Attributes,
    outputCount: number,
  ): readonly Value[] {
    const facts = inferOutputs(schema, inputs, attributes, outputCount);
    const folded = tryFold(schema, inputs, attributes, facts, this.foldLimit);
    if (folded) return folded.map((tensor) => this.constant(tensor));
    return this.record(schema.domain, schema.name, inputs, attributes, facts).outputs;
  }
}
