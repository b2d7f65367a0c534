/** Applies rules to a graph in one walk. What a rule makes is visited next, so rewrites build on one another. */
import { graphsUnder, OnnxArrayError, Value, type Graph, type Node } from '../ir/index.js';
import { inferOutputs, mergeTypes, newestSchema, typesDiffer, type Operand } from '../ops/index.js';
import type { Editor } from './editor.js';
import { hasReferences } from './facts.js';
import type { Replacement, Rule } from './pass.js';

/** Should two rules ever undo each other, a walk still ends. The graph is right after any rewrite. */
const MAX_REWRITES_PER_NODE = 32;

const isUnread = (value: Value): boolean => value.useCount === 0;

/** Removes a node that nothing reads, and then those that only it read. Rules rely on true counts of uses. */
function removeUnread(first: Node): void {
  for (const stack = [first]; stack.length > 0;) {
    const node = stack.pop()!;
    if (node.removed || !node.outputs.every(isUnread)) continue;
    for (const input of node.inputs) if (input?.producer) stack.push(input.producer);
    node.graph.removeNode(node);
  }
}

/** How much is known of a value. Rewrites may raise it, and its readers are then inferred again. */
function knowledge({ type, constant, symbolic }: Operand): number {
  const known = (dims: readonly unknown[] | undefined): number =>
    dims?.reduce<number>((sum, dim) => sum + (typeof dim === 'number' ? 3 : dim === null ? 1 : 2), 1) ?? 0;
  if (constant) return Infinity;
  return type?.kind === 'tensor'
    ? Number(type.dtype !== 'undefined') + known(type.shape) + known(symbolic)
    : 0;
}

/** Adds facts that hold of a value to those that it has. */
function learn(value: Value, { type, symbolic, constant }: Operand): void {
  if (!typesDiffer(type, value.type)) value.type = mergeTypes(value.type, type);
  value.constant ??= constant;
  if (symbolic) value.symbolic = symbolic.map((dim, i) => value.symbolic?.[i] ?? dim);
}

/** One list of rules, applied to one root graph as often as asked. */
export class Sweep {
  readonly #byOperator = new Map<string, readonly Rule[]>();
  /** Nodes with an input of which more has become known. */
  readonly #stale = new Set<Node>();
  /** The rules that led to each new node, where a rule must not meet its own work. */
  readonly #ancestry: Map<Node, readonly Rule[]> | undefined;
  #changes = 0;
  #limit = Infinity;

  /** @param trusted Whether the rules are ours, which come to an end by themselves, and whose errors leave the node. */
  constructor(
    readonly editor: Editor,
    readonly rules: readonly Rule[],
    readonly onRewrite: (rule: Rule) => void,
    readonly trusted = true,
  ) {
    this.#ancestry = trusted ? undefined : new Map();
  }

  /** Walks the graph once. Whether anything changed. */
  run(): boolean {
    if (this.rules.length === 0) return false;
    const before = this.#changes;
    this.editor.seen.clear();
    if (this.trusted) {
      const nodes = graphsUnder(this.editor.graph).reduce((sum, graph) => sum + graph.nodeCount, 1);
      this.#limit = before + MAX_REWRITES_PER_NODE * nodes;
    }
    this.#graph(this.editor.graph);
    return this.#changes > before;
  }

  #graph(graph: Graph): void {
    for (let node = graph.next(graph.returns); node;) {
      const previous = node.before;
      const changed = this.#node(node);
      if (!changed && graph.mayNest) for (const subgraph of node.subgraphs) this.#graph(subgraph);
      node = graph.next(changed ? previous : node);
    }
  }

  #rulesFor(opType: string): readonly Rule[] {
    let found = this.#byOperator.get(opType);
    if (!found) {
      found = this.rules.filter((rule) => rule.operators?.includes(opType) ?? true);
      this.#byOperator.set(opType, found);
    }
    return found;
  }

  #node(node: Node): boolean {
    if (this.#stale.size > 0 && this.#stale.delete(node)) this.#inferAgain(node);
    const rules = this.#rulesFor(node.opType);
    if (rules.length === 0 || this.#changes >= this.#limit || hasReferences(node)) return false;
    const previous = node.before;
    const applied = this.#ancestry?.get(node);
    for (const rule of rules) {
      if ((node.domain !== '' && !rule.anyDomain) || applied?.includes(rule)) continue;
      const replacement = this.#try(rule, node);
      const values = replacement instanceof Value ? [replacement] : replacement;
      if (!values || values.some((value) => value?.producer === node)) {
        while (node.before !== previous) node.graph.removeNode(node.before);
        continue;
      }
      const made: Node[] = [];
      for (let each = node.before; each !== previous; each = each.before) made.push(each);
      if (this.#ancestry) this.#descend(made, [...(applied ?? []), rule]);
      node.outputs.forEach((output, i) => values[i] && this.#replace(output, values[i]));
      removeUnread(node);
      made.forEach(removeUnread);
      this.#changes++;
      this.onRewrite(rule);
      return true;
    }
    return false;
  }

  /** Notes the rules that led to new nodes, and to those in their subgraphs. */
  #descend(made: readonly Node[], rules: readonly Rule[]): void {
    const inner = made.flatMap((node) => node.subgraphs.flatMap(graphsUnder)).flatMap((graph) => graph.nodes);
    for (const node of made.concat(inner)) this.#ancestry!.set(node, rules);
  }

  #try(rule: Rule, node: Node): Replacement {
    try {
      return rule.rewrite(node, this.editor.at(node));
    } catch (error) {
      // A branch that never runs may hold shapes that do not fit.
      if (this.trusted && error instanceof OnnxArrayError) return undefined;
      throw error;
    }
  }

  /** Makes the readers of `old` read `heir`, which inherits what was known of it, and any name that it had. */
  #replace(old: Value, heir: Value): void {
    if (knowledge(heir) > knowledge(old)) this.#markReaders(old);
    // What holds where a branch runs need not hold outside it.
    if (heir.producer && heir.graph === old.graph) {
      learn(heir, old);
      if (!heir.name && old.name) {
        heir.name = old.name;
        heir.extras = old.extras;
        heir.producer.name ||= old.producer!.name;
        heir.producer.extras ??= old.producer!.extras;
      }
    }
    old.replaceWith(heir);
  }

  #markReaders(value: Value): void {
    for (const { node } of value.uses) if (!node.isReturn) this.#stale.add(node);
  }

  #inferAgain(node: Node): void {
    const schema = newestSchema(node.domain, node.opType);
    if (!schema || node.subgraphs.length > 0) return;
    try {
      inferOutputs(schema, node.inputs, node.attributes, node.outputs.length).forEach((facts, i) => {
        const value = node.outputs[i];
        const before = knowledge(value);
        learn(value, facts);
        if (knowledge(value) > before) this.#markReaders(value);
      });
    } catch (error) {
      if (!(error instanceof OnnxArrayError)) throw error;
    }
  }
}
