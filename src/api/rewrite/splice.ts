import {
  ArgumentError,
  functionKey,
  type Graph,
  type IrFunction,
  type IrModel,
  type Node,
  type Tensor,
  type Value,
} from '../../ir/index.js';
import { isStandardDomain } from '../../ops/index.js';
import type { Builder } from '../../rewrite/index.js';
import { calleeAmong, functionsUsedBy, Recorder } from '../../trace/index.js';

/** The recorder of one replacement. It records in front of a node, and knows the model's functions and custom domains. */
export class Splice extends Recorder {
  /** The node before the first that it records. */
  readonly #start: Node;

  constructor(
    readonly model: IrModel,
    readonly builder: Builder,
    readonly node: Node,
  ) {
    super({ graph: builder.graph });
    const { functions, opsets } = model;
    for (const fn of functions) this.functions.set(functionKey(fn.domain, fn.name, fn.overload), fn);
    for (const [domain, version] of opsets) if (!isStandardDomain(domain)) this.opsets.set(domain, version);
    this.#start = node.before;
    this.before = node;
    this.origin = builder.origin;
  }

  override constant(tensor: Tensor): Value {
    return this.builder.constant(tensor);
  }

  override sees(value: Value): boolean {
    if (value.producer === this.node) {
      throw new ArgumentError(
        'the replacement reads the value that it replaces. Compute that again from the other captures.',
      );
    }
    let graph: Graph | undefined = this.node.graph;
    while (graph && graph !== value.graph) graph = graph.owner?.graph;
    return graph !== undefined && !value.producer?.removed;
  }

  /** Gives the model the functions and domains that the replacement brought. False if a function would call itself. */
  commit(): boolean {
    const { model } = this;
    const all = [...this.functions.values()];
    const place = model.functions.findIndex((fn) => fn.body === this.graph);
    if (place >= 0 && this.#calls(all, model.functions[place])) return false;
    // A function comes after those that it calls.
    const added = all.slice(model.functions.length);
    model.functions = model.functions.toSpliced(place < 0 ? Infinity : place, 0, ...added);
    for (const [domain, version] of this.opsets) model.opsets.set(domain, version);
    return true;
  }

  #calls(functions: readonly IrFunction[], { domain, name }: IrFunction): boolean {
    const calleeOf = calleeAmong(functions);
    for (let node = this.#start.after; node !== this.node; node = node.after) {
      const callee = calleeOf(node);
      const reached = (callee ? [callee.body] : node.subgraphs).flatMap((body) =>
        functionsUsedBy(body, functions),
      );
      if ([callee, ...reached].some((fn) => fn?.domain === domain && fn.name === name)) return true;
    }
    return false;
  }
}
