import { graphsIn, type Graph, type IrFunction, type Node } from '../../ir/index.js';

/** `domain.name`, with the overload after a colon. */
export function functionLabel({
  domain,
  name,
  overload,
}: Pick<IrFunction, 'domain' | 'name' | 'overload'>): string {
  return `${domain ? `${domain}.` : ''}${name}${overload ? `:${overload}` : ''}`;
}

/** Spells where things are, such as `graph/If#3/then_branch/MatMul#0 "scores"`. Use a new one after editing a graph. */
export class Paths {
  readonly #roots = new WeakMap<Graph, string>();
  readonly #positions = new WeakMap<Graph, Map<Node, number>>();

  /** Marks a graph as a function's body, and gives its path. */
  addFunction(fn: IrFunction, body = fn.body): string {
    this.#roots.set(body, `function ${functionLabel(fn)}`);
    return this.graph(body);
  }

  graph(graph: Graph): string {
    const { owner } = graph;
    if (!owner) return this.#roots.get(graph) ?? 'graph';
    const holder = [...owner.attributes].find((entry) => graphsIn(new Map([entry])).includes(graph));
    return `${this.node(owner)}/${holder?.[0]}`;
  }

  node(node: Node): string {
    return node.isReturn ? this.graph(node.graph) : `${this.graph(node.graph)}/${this.label(node)}`;
  }

  /** The operator, the place in its graph counted from 0, and the name if there is one. */
  label(node: Node): string {
    return `${node.opType}#${this.position(node)}${node.name ? ` ${JSON.stringify(node.name)}` : ''}`;
  }

  /** A node's place in its graph. The graph's outputs come after the last node. */
  position(node: Node): number {
    let positions = this.#positions.get(node.graph);
    if (!positions) {
      positions = new Map(node.graph.nodes.map((member, i) => [member, i]));
      this.#positions.set(node.graph, positions);
    }
    return positions.get(node) ?? positions.size;
  }
}

/** A value's name in quotes, for a message. */
export function quoted({ name }: { readonly name: string | undefined }): string {
  return name === undefined ? '(unnamed)' : JSON.stringify(name);
}
