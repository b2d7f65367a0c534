import { evaluate } from '../evaluate/index.js';
import { range, Tensor, TensorTable, type Graph, type IrModel, type Node, type Value } from '../ir/index.js';
import { toAttributes, type PlainAttributes } from '../ops/index.js';
import { Rewriter } from '../trace/index.js';
import { isAscending, permOf } from './facts.js';

/** What rules know of the run that they are part of. */
export interface Setting {
  readonly model: IrModel;
  readonly fast: boolean;
  /** The opset that the model will be lowered to. */
  readonly opset: number;
  /** The most elements that folding may grow a constant to. */
  readonly foldLimit: number;
}

/** The recorder on which rules record, with the moves that several of them make. One edits one root graph. */
export class Editor extends Rewriter {
  /** The constants by content, so that a rule's `[0]` is the graph's `[0]`. */
  readonly constants = new TensorTable<Value>();
  /** The nodes that this walk has passed, by what they compute. */
  readonly seen = new Map<string, Node>();
  /** How many more elements folding may add to the graph. Many folds under the limit must not fill memory either. */
  foldBudget: number;

  constructor(
    graph: Graph,
    readonly setting: Setting,
  ) {
    super(graph);
    this.foldLimit = setting.foldLimit;
    this.foldBudget = 1024 * setting.foldLimit;
  }

  override constant(tensor: Tensor): Value {
    const value = this.constants.intern(tensor, () => this.graph.addInitializer(tensor));
    if (value.useCount === 0) this.graph.initializers.add(value);
    return value;
  }

  /** New nodes get the guards of traced code if any of the nodes that they stand for would have. */
  standingFor(nodes: readonly Node[]): this {
    this.origin = (nodes.find((node) => !node.origin?.foreign) ?? nodes[0]).origin;
    return this;
  }

  /** The node's operator and attributes on other inputs. Its first output. */
  again(node: Node, inputs: readonly (Value | undefined)[]): Value {
    this.origin = node.origin;
    return this.repeat(node, inputs)[0];
  }

  /** An operator's result on constants. Nothing is recorded. */
  compute(opType: string, inputs: readonly Tensor[], attributes?: PlainAttributes): Tensor {
    const schema = this.schema('', opType)!;
    return evaluate(schema, inputs, toAttributes(schema, attributes), 1)[0];
  }

  /** Adds axes of size 1, at these places of the result. */
  unsqueeze(x: Value, axes: readonly number[]): Value {
    return axes.length === 0 ? x : this.op('Unsqueeze', [x, axes]);
  }

  /** Drops axes of size 1. */
  squeeze(x: Value, axes: readonly number[]): Value {
    return axes.length === 0 ? x : this.op('Squeeze', [x, axes]);
  }

  /** `x`, whose rank must be known, with leading axes of size 1 up to a rank. */
  raise(x: Value, rank: number): Value {
    return this.unsqueeze(x, range(rank - x.shape!.length));
  }

  /** Reorders the axes of `x`, whose rank must be known, in the cheapest way. */
  permute(x: Value, perm: readonly number[]): Value {
    const inner = x.producer?.is('Transpose') ? x.producer : undefined;
    if (inner?.inputs[0]!.shape && !isAscending(perm)) {
      const first = permOf(inner)!;
      [x, perm] = [inner.inputs[0], perm.map((axis) => first[axis])];
    }
    if (isAscending(perm)) return x;
    const isOne = (axis: number): boolean => x.shape![axis] === 1;
    if (!isAscending(perm.filter((axis) => !isOne(axis)))) return this.op('Transpose', [x], { perm });
    // Only axes of size 1 move, so the elements stay where they are.
    const axes = range(perm.length);
    return this.unsqueeze(
      this.squeeze(x, axes.filter(isOne)),
      axes.filter((axis) => isOne(perm[axis])),
    );
  }

  /** The size of an axis, as a vector of one element. */
  size(x: Value, axis: number): Value {
    const dim = x.shape?.at(axis);
    return typeof dim === 'number'
      ? this.constant(Tensor.ints([dim]))
      : this.op('Gather', [this.op('Shape', [x]), [axis]]);
  }

  /** Vectors of sizes end to end. */
  join(sizes: readonly Value[]): Value {
    return sizes.length === 1 ? sizes[0] : this.op('Concat', sizes, { axis: 0 });
  }

  /** `x` under a shape given in pieces, in which 0 is a size like any other. */
  reshape(x: Value, sizes: readonly Value[]): Value {
    return this.op('Reshape', [x, this.join(sizes)], { allowzero: 1 });
  }

  /** `x`, whose rank must be known, with its axes from `first` on as one. */
  mergeFrom(x: Value, first: number): Value {
    const sizes = x.shape!.map((_, axis) => this.size(x, axis));
    const merged = sizes.slice(first).reduce((product, size) => this.op('Mul', [product, size]));
    return first === sizes.length - 1 ? x : this.reshape(x, [...sizes.slice(0, first), merged]);
  }
}
