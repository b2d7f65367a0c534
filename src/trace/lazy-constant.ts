import { evaluate } from '../evaluate/index.js';
import type { Attributes, Tensor, Value, ValueType } from '../ir/index.js';
import type { Operand, OpSchema } from '../ops/index.js';
import type { Recorder } from './recorder.js';

/** A call on constants that has not been made. */
export interface Deferred {
  readonly schema: OpSchema;
  readonly inputs: readonly (Tensor | LazyConstant | undefined)[];
  readonly attributes: Attributes;
  readonly facts: readonly Operand[];
}

/** The results of deferred calls, as tensors or as values of a graph. */
type Results<T> = WeakMap<Deferred, readonly T[]>;

const computed: Results<Tensor> = new WeakMap();

/** What each root recorder has recorded of lazy constants, so that one used twice is recorded once. */
const recorded = new WeakMap<Recorder, Results<Value>>();

/**
 * A large constant made while tracing, such as `nx.eye(4096)` or float16 weights cast to float32, kept as the call that
 * makes it. It joins a graph as nodes, which keeps the file small, and is computed only if someone reads its elements.
 * It belongs to no trace.
 */
export class LazyConstant implements Operand {
  readonly type: ValueType | undefined;

  constructor(
    readonly call: Deferred,
    readonly output: number,
    /** Set if it is lazy only to keep weights narrow: the bits of each element that they were given in. */
    readonly storedBits?: number,
  ) {
    this.type = call.facts[output].type;
  }

  /** Computes it. */
  force(): Tensor {
    return this.#make(computed, ({ schema, attributes, facts }, inputs) =>
      evaluate(schema, inputs, attributes, facts.length),
    );
  }

  /** Records it in the outermost graph, where every branch and loop can read it. */
  recordOn({ root }: Recorder): Value {
    if (!recorded.has(root)) recorded.set(root, new WeakMap());
    return this.#make(recorded.get(root)!, ({ schema, attributes, facts }, inputs) => {
      const types = facts.map(({ type }) => ({ type }));
      return root.record(schema.domain, schema.name, inputs, attributes, types).outputs;
    });
  }

  /** Makes the calls that `done` lacks, each after those that it needs. */
  #make<T>(done: Results<T>, make: (call: Deferred, inputs: (T | Tensor | undefined)[]) => readonly T[]): T {
    const resultOf = ({ call, output }: LazyConstant): T => done.get(call)![output];
    for (const stack = [this.call]; stack.length > 0;) {
      const call = stack[stack.length - 1];
      const needed = done.has(call)
        ? undefined
        : call.inputs.find((input) => input instanceof LazyConstant && !done.has(input.call));
      if (needed) stack.push((needed as LazyConstant).call);
      else if (!done.has(stack.pop()!)) {
        const inputs = call.inputs.map((input) => (input instanceof LazyConstant ? resultOf(input) : input));
        done.set(call, make(call, inputs));
      }
    }
    return resultOf(this);
  }
}
