import { evaluate } from '../evaluate/index.js';
import type { Attributes, Tensor, Value, ValueType } from '../ir/index.js';
import type { Operand, OpSchema } from '../ops/index.js';
import type { Recorder } from './recorder.js';

type Source = Tensor | LazyConstant | undefined;

/** What each root recorder has recorded of lazy constants, so that one used twice is recorded once. */
const recorded = new WeakMap<Recorder, Map<LazyConstant, Value>>();

/**
 * A large constant made while tracing, such as `nx.eye(4096)`, kept as the call that makes it. It joins a graph as nodes,
 * which keeps the file small, and is computed only if someone reads its elements. It belongs to no trace.
 */
export class LazyConstant implements Operand {
  readonly type: ValueType | undefined;
  #tensor: Tensor | undefined;

  constructor(
    readonly schema: OpSchema,
    readonly inputs: readonly Source[],
    readonly attributes: Attributes,
    facts: Operand,
  ) {
    this.type = facts.type;
  }

  /** Computes it. */
  force(): Tensor {
    for (const step of this.#steps((step) => step.#tensor !== undefined)) {
      const inputs = step.inputs.map((input) => (input instanceof LazyConstant ? input.#tensor : input));
      [step.#tensor] = evaluate(step.schema, inputs, step.attributes, 1);
    }
    return this.#tensor!;
  }

  /** Records it in the outermost graph, where every branch and loop can read it. */
  recordOn({ root }: Recorder): Value {
    const values = recorded.get(root) ?? new Map<LazyConstant, Value>();
    recorded.set(root, values);
    for (const step of this.#steps((step) => values.has(step))) {
      const inputs = step.inputs.map((input) => (input instanceof LazyConstant ? values.get(input) : input));
      const node = root.record(step.schema.domain, step.schema.name, inputs, step.attributes, [
        { type: step.type },
      ]);
      values.set(step, node.outputs[0]);
    }
    return values.get(this)!;
  }

  /** The steps that are not yet done, each after those that it needs. The caller does each before the next. */
  *#steps(done: (step: LazyConstant) => boolean): Generator<LazyConstant> {
    const stack: LazyConstant[] = [this];
    while (stack.length > 0) {
      const step = stack[stack.length - 1];
      const needed = done(step)
        ? undefined
        : step.inputs.find((input) => input instanceof LazyConstant && !done(input));
      if (needed) stack.push(needed as LazyConstant);
      else if (!done(stack.pop()!)) yield step;
    }
  }
}
