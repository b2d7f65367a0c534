/** The one walk that applies rules: the optimiser's, the opset adapters, the workarounds and users' own. */
import { graphsUnder, OnnxArrayError, Value, type Graph, type Node, type OpName } from '../ir/index.js';
import {
  inferOutputs,
  isStandardOperator,
  mergeTypes,
  newestSchema,
  typesDiffer,
  type Operand,
} from '../ops/index.js';
import { nodesUnder } from '../trace/index.js';
import type { Builder, Context } from './builder.js';
import { applies, type OpNode, type Replacement, type Rule } from './rule.js';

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

/** Makes the readers of a node read `values` instead, which inherit its names and what was known of its outputs. */
export function replaceNode(node: Node, values: readonly (Value | undefined)[]): void {
  node.outputs.forEach((old, i) => {
    const value = values[i];
    // What holds where a branch runs need not hold outside it.
    if (value?.producer && value.graph === old.graph) {
      learn(value, old);
      if (!value.name && old.name) {
        value.name = old.name;
        value.extras = old.extras;
        value.producer.name ||= node.name;
        value.producer.extras ??= node.extras;
      }
    }
    if (value) old.replaceWith(value);
  });
  removeUnread(node);
}

/** Rules in order. They come in lasting lists, such as a pass's, so that each list is searched once for an operator. */
export type RuleLists = readonly (readonly Rule[])[];

const searched = new WeakMap<readonly Rule[], Map<OpName | undefined, readonly Rule[]>>();

/** The rules that look at a node's operator, and whose conditions hold. */
function rulesAt({ domain, opType }: Node, lists: RuleLists, context: Context): Rule[] {
  const name = isStandardOperator(domain, opType) ? opType : undefined;
  const found: Rule[] = [];
  for (const list of lists) {
    let byOperator = searched.get(list);
    if (!byOperator) searched.set(list, (byOperator = new Map()));
    let rules = byOperator.get(name);
    if (!rules)
      byOperator.set(name, (rules = list.filter(({ operators }) => operators?.includes(name!) ?? true)));
    for (const rule of rules) if (applies(rule, context)) found.push(rule);
  }
  return found;
}

/** How a driver applies its rules. */
export interface Strategy {
  /**
   * Which rules meet the nodes that a rule makes. `'all'` suits rules that simplify, and so come to an end. With
   * `'others'` a rule never meets its own work, so a guard may wrap the operator that it guards. With `'none'` each
   * node is seen once, in inner graphs first, since a replacement may take those over.
   */
  readonly revisit: 'all' | 'others' | 'none';
  /** With `'others'`: further rules, for the nodes that rules make and for no others. */
  readonly followUps?: RuleLists;
  /** Nodes that no rule may see. */
  readonly skips?: (node: Node) => boolean;
  /** Gets a rule's error. If it returns, the rule has declined the node. By default the error is thrown. */
  readonly onError?: (error: OnnxArrayError, node: Node) => void;
  readonly onRewrite?: (rule: Rule) => void;
}

/** Applies a list of rules to one root graph, as often as asked. At each node the first rule that accepts it wins. */
export class Driver {
  readonly #byOperator = new Map<string, readonly Rule[]>();
  /** Nodes with an input of which more has become known. */
  readonly #stale = new Set<Node>();
  /** The rules that led to each new node. */
  readonly #ancestry = new Map<Node, readonly Rule[]>();
  /** The nodes that rules have made, where `followUps` must tell them from those that were edited. */
  readonly #made = new Set<Node>();
  #changes = 0;
  #limit = Infinity;

  constructor(
    readonly builder: Builder,
    readonly lists: RuleLists,
    readonly strategy: Strategy,
  ) {}

  /** Walks the graph once. Whether any node was replaced. */
  run(): boolean {
    if (this.lists.length === 0) return false;
    const [before, { graph: root, seen }, { revisit }] = [this.#changes, this.builder, this.strategy];
    seen.clear();
    if (revisit === 'all') {
      const nodes = graphsUnder(root).reduce((sum, graph) => sum + graph.nodeCount, 1);
      this.#limit = before + MAX_REWRITES_PER_NODE * nodes;
    }
    for (const graph of revisit === 'none' ? graphsUnder(root).reverse() : [root]) this.#walk(graph);
    return this.#changes > before;
  }

  #walk(graph: Graph): void {
    const once = this.strategy.revisit === 'none';
    for (let node = graph.next(graph.returns); node;) {
      const { before, after } = node;
      const changed = this.#visit(node);
      if (!changed && !once && graph.mayNest) for (const subgraph of node.subgraphs) this.#walk(subgraph);
      node = graph.next(once ? after.before : changed ? before : node);
    }
  }

  #rulesFor(node: Node): readonly Rule[] {
    const key = node.domain === '' ? node.opType : `${node.domain} ${node.opType}`;
    let found = this.#byOperator.get(key);
    if (!found) this.#byOperator.set(key, (found = rulesAt(node, this.lists, this.builder.context)));
    return found;
  }

  #visit(node: Node): boolean {
    if (this.#stale.size > 0 && this.#stale.delete(node)) this.#inferAgain(node);
    let rules = this.#rulesFor(node);
    if (this.#made.size > 0 && this.#made.has(node))
      rules = rulesAt(node, this.strategy.followUps!, this.builder.context).concat(rules);
    if (rules.length === 0 || node.removed || this.#changes >= this.#limit || this.strategy.skips?.(node))
      return false;
    const applied = this.#ancestry.size > 0 ? this.#ancestry.get(node) : undefined;
    for (const rule of rules) {
      if (applied?.includes(rule)) continue;
      const previous = node.before;
      const replacement = this.#try(rule, node);
      if (!replacement && node.before === previous) continue;
      const made: Node[] = [];
      for (let each = node.before; each !== previous; each = each.before) made.push(each);
      const values = replacement instanceof Value ? [replacement] : replacement;
      if (!values || values.some((value) => value?.producer === node)) {
        for (const each of made) if (each.outputs.every(isUnread)) node.graph.removeNode(each);
        if (this.strategy.revisit !== 'others' || made.every((each) => each.removed)) continue;
        // The rule has edited the node to read new ones, which the other rules must meet.
        this.#ancestry.set(node, [...(applied ?? []), rule]);
        this.#descend(made, this.#ancestry.get(node)!);
        return this.#count(rule);
      }
      if (this.strategy.revisit === 'others') this.#descend(made, [...(applied ?? []), rule]);
      // Inference reads newest forms, which nodes that are seen once may not be in.
      if (this.strategy.revisit !== 'none')
        node.outputs.forEach(
          (old, i) => values[i] && knowledge(values[i]) > knowledge(old) && this.#markReaders(old),
        );
      replaceNode(node, values);
      made.forEach(removeUnread);
      return this.#count(rule);
    }
    return false;
  }

  #count(rule: Rule): true {
    this.#changes++;
    this.strategy.onRewrite?.(rule);
    return true;
  }

  /** Notes the rules that led to new nodes, and to those in their subgraphs. */
  #descend(made: readonly Node[], rules: readonly Rule[]): void {
    const inner = made.flatMap((node) => node.subgraphs.flatMap(nodesUnder));
    for (const node of made.concat(inner)) {
      this.#ancestry.set(node, rules);
      if (this.strategy.followUps) this.#made.add(node);
    }
  }

  #try(rule: Rule, node: Node): Replacement | void {
    try {
      return rule.rewrite(node as OpNode, this.builder.at(node));
    } catch (error) {
      if (!(error instanceof OnnxArrayError) || !this.strategy.onError) throw error;
      this.strategy.onError(error, node);
    }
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
