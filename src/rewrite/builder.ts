/** What rules record their replacements on. */
import { isAscending, permOf } from '../analysis/index.js';
import { evaluate } from '../evaluate/index.js';
import {
  range,
  Tensor,
  Value,
  type Attributes,
  type ElementType,
  type Graph,
  type Node,
  type OnnxOpName,
  type OpName,
  type Shape,
} from '../ir/index.js';
import {
  inferOutputs,
  MAX_OPSET,
  ML_DOMAIN,
  mlOpsetFor,
  schemaOf,
  toAttributes,
  withLiterals,
  type OpSchema,
  type PlainAttributes,
} from '../ops/index.js';
import { FOLD_LIMIT, Recorder, tryFold, type NodeInput } from '../trace/index.js';

/** A slice's end that reaches the end of any axis. Its negative reaches the start. */
export const FAR = 2n ** 63n - 1n;

/** What a target's kernels cost, in bytes moved for each element. */
export interface Costs {
  /** What it adds to an elementwise node to stretch `operand` to `result`, of the same rank. */
  broadcast(operand: Shape, result: Shape): number;
  /** The least that transposing costs, however narrow the type. */
  readonly leastTranspose?: number;
}

/** What rules know of the run that they are part of. */
export interface Context {
  /** The ai.onnx opset that the model is going to; or, while it is being upgraded, the one that it comes from. */
  readonly opset: number;
  /** Likewise for ai.onnx.ml. By default the one that was released with `opset`. */
  readonly mlOpset?: number;
  /** Floats are assumed finite, and may be reassociated. */
  readonly fast?: boolean;
  /** The most elements that folding may grow a constant to. */
  readonly foldLimit?: number;
  readonly costs?: Costs;
}

/** The version of a standard domain. */
export function opsetOf({ opset, mlOpset }: Context, domain: string): number {
  if (domain === '') return opset;
  return domain === ML_DOMAIN ? (mlOpset ?? mlOpsetFor(opset)) : 1;
}

/** A function for each operator, so that a formula reads like one: `const { Add, Mul } = b.ops`. */
type Operators = Readonly<Record<OnnxOpName, (...inputs: NodeInput[]) => Value>>;

/**
 * A recorder that edits a finished graph: it records in front of a node of the graph or any subgraph. It records
 * newest forms with any element type, as `nx` does, and folds what is constant, such as the sizes of static shapes.
 */
export class Builder extends Recorder {
  readonly ops = new Proxy({} as Operators, {
    get:
      (_, name: OpName) =>
      (...inputs: NodeInput[]) =>
        this.op(name, inputs),
  });
  /** The nodes that this walk has passed, by what they compute, for sharing common subexpressions. */
  readonly seen = new Map<string, Node>();
  readonly foldLimit: number;
  /** How many more elements folding may add to the graph. Many folds under the limit must not fill memory either. */
  foldBudget: number;
  protected override maxShared = Infinity;

  constructor(
    graph?: Graph,
    readonly context: Context = { opset: MAX_OPSET },
    parent?: Builder,
  ) {
    super({ graph, parent });
    this.foldLimit = context.foldLimit ?? FOLD_LIMIT;
    this.foldBudget = 1024 * this.foldLimit;
  }

  /** A builder for a new branch or loop body. */
  subgraph(): Builder {
    return new Builder(undefined, this.context, this);
  }

  /** Puts new nodes just before `node`, as coming from the same call. */
  at(node: Node): this {
    this.before = node;
    this.origin = node.origin;
    return this;
  }

  /** New nodes get the guards of traced code if any of the nodes that they stand for would have. */
  standingFor(nodes: readonly Node[]): this {
    this.origin = (nodes.find((node) => !node.origin?.foreign) ?? nodes[0]).origin;
    return this;
  }

  /** Rules read only the neighbours of the node that they replace, and those are in scope. */
  override sees(): boolean {
    return true;
  }

  protected override call(
    schema: OpSchema,
    given: readonly NodeInput[],
    attributes: Attributes,
    outputCount: number,
  ): readonly Value[] {
    const inputs = withLiterals(schema, given);
    const facts = inferOutputs(schema, inputs, attributes, outputCount);
    const folded = tryFold(schema, inputs, attributes, facts, this.foldLimit, this.origin);
    if (folded) return folded.map((tensor) => this.constant(tensor));
    return this.record(schema.domain, schema.name, inputs, attributes, facts).outputs;
  }

  /** The node's operator on other inputs, perhaps with some attributes changed. Undefined removes one. */
  repeat(node: Node, inputs: readonly NodeInput[], changes?: PlainAttributes): readonly Value[] {
    const schema = this.schema(node.domain, node.opType)!;
    const changed = changes && toAttributes(schema, { ...Object.fromEntries(node.attributes), ...changes });
    return this.call(schema, inputs, changed ?? node.attributes, node.outputs.length);
  }

  /** As `repeat`, for a node that moves: its copy keeps its origin. The first output. */
  again(node: Node, inputs: readonly NodeInput[]): Value {
    return this.standingFor([node]).repeat(node, inputs)[0];
  }

  /** An operator's result on constants. Nothing is recorded. */
  compute(name: OpName, inputs: readonly Tensor[], attributes?: PlainAttributes): Tensor {
    return evaluate(schemaOf(name), inputs, toAttributes(schemaOf(name), attributes), 1)[0];
  }

  /** The value as `dtype`, with no node if it has that type already. */
  cast(value: Value, dtype: ElementType): Value {
    return value.dtype === dtype ? value : this.op('Cast', [value], { to: dtype });
  }

  /** The size of an axis, as a scalar. */
  sizeAt(x: Value, axis: number | Value): Value {
    return this.op('Gather', [this.op('Shape', [x]), axis]);
  }

  /** The size of an axis, as a vector of one element. */
  sizeAsVector(x: Value, axis: number): Value {
    const dim = x.shape?.at(axis);
    return typeof dim === 'number' ? this.join(dim) : this.op('Gather', [this.op('Shape', [x]), [axis]]);
  }

  /** The sizes of the axes from `start` up to `end`. */
  sizesOf(x: Value, start: number, end: number | bigint = FAR): Value {
    return this.op('Slice', [this.op('Shape', [x]), [start], [end]]);
  }

  /** The product of a vector of sizes, as a vector of one element. */
  productOfSizes(sizes: Value): Value {
    return this.op('ReduceProd', [this.join(sizes, 1), [0]]);
  }

  /** An int64 vector of numbers, scalars and vectors, one after another. */
  join(...parts: readonly (Value | number | readonly number[])[]): Value {
    const vectors = parts.map((part) =>
      part instanceof Value ? this.flatten(part) : this.constant(Tensor.ints([part].flat())),
    );
    return vectors.length === 1 ? vectors[0] : this.op('Concat', vectors, { axis: 0 });
  }

  /** `0, 1, ..., count - 1` for an int64 scalar. */
  iota(count: Value): Value {
    return this.op('Range', [0, count, 1]);
  }

  /** Axes of `x` counted from the front, as int64. */
  fromFront(axes: Value, x: Value): Value {
    return this.op('Mod', [this.cast(axes, 'int64'), this.op('Size', [this.op('Shape', [x])])]);
  }

  /** A reshape in which 0 is a size like any other. */
  reshape(x: Value, shape: Value): Value {
    return this.op('Reshape', [x, shape], { allowzero: 1 });
  }

  flatten(x: Value): Value {
    return x.shape?.length === 1 ? x : this.op('Reshape', [x, [-1]]);
  }

  /** `x`, whose rank must be known, with its axes from `first` on as one. */
  mergeFrom(x: Value, first: number): Value {
    const sizes = x.shape!.map((_, axis) => this.sizeAsVector(x, axis));
    const merged = sizes.slice(first).reduce((product, size) => this.op('Mul', [product, size]));
    return first === sizes.length - 1 ? x : this.reshape(x, this.join(...sizes.slice(0, first), merged));
  }

  squeeze(x: Value, axes: readonly number[]): Value {
    return axes.length === 0 ? x : this.op('Squeeze', [x, axes]);
  }

  unsqueeze(x: Value, axes: readonly number[]): Value {
    return axes.length === 0 ? x : this.op('Unsqueeze', [x, axes]);
  }

  /** `x`, whose rank must be known, with leading axes of size 1 up to a rank. */
  unsqueezeTo(x: Value, rank: number): Value {
    return this.unsqueeze(x, range(rank - x.shape!.length));
  }

  transpose(x: Value, perm: readonly number[]): Value {
    return isAscending(perm) ? x : this.op('Transpose', [x], { perm });
  }

  /** As `transpose`, for a known rank, in the cheapest way: it undoes a Transpose before it, and moves no data if it can. */
  permute(x: Value, perm: readonly number[]): Value {
    const inner = x.producer?.is('Transpose') ? x.producer : undefined;
    if (inner?.inputs[0]!.shape && !isAscending(perm)) {
      const first = permOf(inner)!;
      [x, perm] = [inner.inputs[0], perm.map((axis) => first[axis])];
    }
    const isOne = (axis: number): boolean => x.shape![axis] === 1;
    if (isAscending(perm) || !isAscending(perm.filter((axis) => !isOne(axis))))
      return this.transpose(x, perm);
    const axes = range(perm.length);
    const ones = axes.filter((axis) => isOne(perm[axis]));
    return this.unsqueeze(this.squeeze(x, axes.filter(isOne)), ones);
  }

  /** `x`, whose rank must be known, with `value` added `count` times at the end of an axis. */
  padEnd(x: Value, axis: number, count: Value | 1, value: number | bigint): Value {
    const rank = x.shape!.length;
    const one = range(2 * rank).map((i) => Number(i === rank + ((axis + rank) % rank)));
    return this.op('Pad', [x, count === 1 ? one : this.op('Mul', [count, one]), value]);
  }
}

/** Exempts the node that makes `value` from guards. See `Node.proven`. */
export function proven(value: Value): Value {
  if (value.producer) value.producer.proven = true;
  return value;
}
