/** Matches a pattern against a graph, from its last node backwards, trying each alternative in turn. */
import type { Node, Value } from '../../ir/index.js';
import { hasReferences, sameValue } from '../../analysis/values.js';
import type { AnyPattern, NodeForm } from './pattern.js';

/** What a pattern matched. */
export interface Match {
  /** The value that the whole pattern stands for. */
  readonly value: Value;
  readonly captures: Readonly<Record<string, Value | undefined>>;
  /** The matched nodes, the last one first. */
  readonly nodes: readonly Node[];
}

type Next = () => boolean;

const isCall = (node: Node | undefined, form: NodeForm): node is Node =>
  node?.opType === form.opType && node.domain === form.domain;

/** Whether the operators alone fit. Most nodes fail here, and this allocates nothing. */
function mayMatch({ form }: AnyPattern, value: Value | undefined): boolean {
  if (form.kind === 'either') {
    for (const option of form.options) if (mayMatch(option, value)) return true;
    return false;
  }
  if (form.kind !== 'node') return true;
  const node = value?.producer;
  if (!isCall(node, form)) return false;
  const { inputs } = node;
  if (form.commutes && mayMatch(form.inputs[0], inputs[1]) && mayMatch(form.inputs[1], inputs[0]))
    return true;
  for (let i = 0; i < form.inputs.length; i++) if (!mayMatch(form.inputs[i], inputs[i])) return false;
  return true;
}

/** A search with backtracking. Each step calls `next` for the rest of the pattern, and undoes itself if that fails. */
class Search {
  /** By name; and by pattern, since a node's pattern that is written once and used twice is one node. */
  readonly bound = new Map<string | AnyPattern, Value>();
  readonly nodes: Node[] = [];
  /** The nodes that nothing outside the match may read. */
  readonly owned: Node[] = [];

  value(pattern: AnyPattern, value: Value | undefined, shared: boolean, next: Next): boolean {
    const { form } = pattern;
    shared ||= pattern.isShared;
    if (form.kind === 'absent') return !value && next();
    if (!value)
      return form.kind === 'either' && form.options.some((one) => this.value(one, value, shared, next));
    if (
      form.kind === 'node' &&
      (!isCall(value.producer, form) || value.producer.outputs[form.output] !== value)
    )
      return false;
    const earlier = this.bound.get(pattern);
    if (earlier) return earlier === value && next();
    if (!pattern.tests.every((test) => test(value))) return false;
    if (!pattern.names.every((name) => sameValue(this.bound.get(name) ?? value, value))) return false;

    const keys: (string | AnyPattern)[] = pattern.names.filter((name) => !this.bound.has(name));
    if (form.kind === 'node') keys.push(pattern);
    for (const key of keys) this.bound.set(key, value);
    const found =
      form.kind === 'node'
        ? this.#node(form, value.producer!, shared, next)
        : form.kind === 'either'
          ? form.options.some((option) => this.value(option, value, shared, next))
          : next();
    if (!found) for (const key of keys) this.bound.delete(key);
    return found;
  }

  #node(form: NodeForm, node: Node, shared: boolean, next: Next): boolean {
    const { inputs } = node;
    if (hasReferences(node) || (!form.open && inputs.findLastIndex(Boolean) >= form.inputs.length))
      return false;
    const from = (i: number, order: Node['inputs']): boolean =>
      i === form.inputs.length
        ? next()
        : this.value(form.inputs[i], order[i], shared, () => from(i + 1, order));
    const isOwned = !shared && this.nodes.length > 0;
    this.nodes.push(node);
    if (isOwned) this.owned.push(node);
    if (from(0, inputs) || (form.commutes && inputs[0] !== inputs[1] && from(0, [inputs[1], inputs[0]])))
      return true;
    this.nodes.pop();
    if (isOwned) this.owned.pop();
    return false;
  }

  /** Whether the owned nodes would go with the last one. Otherwise their work would be done twice. */
  isClosed(nodes: readonly Node[]): boolean {
    const readsOf = (value: Value): number =>
      nodes.reduce((sum, node) => sum + node.inputs.filter((input) => input === value).length, 0);
    return this.owned.every(
      (node) =>
        node.graph === nodes[0].graph && node.outputs.every((value) => value.useCount === readsOf(value)),
    );
  }
}

/** Offers each way in which `pattern` matches `value` to `accept`, and gives its first result that is not undefined. */
export function findMatch<T>(
  pattern: AnyPattern,
  value: Value,
  accept: (match: Match) => T | undefined,
): T | undefined {
  if (!mayMatch(pattern, value)) return undefined;
  const search = new Search();
  let result: T | undefined;
  search.value(pattern, value, false, () => {
    const nodes = [...new Set(search.nodes)];
    if (!search.isClosed(nodes)) return false;
    const captures: Record<string, Value> = Object.create(null);
    for (const [key, captured] of search.bound) if (typeof key === 'string') captures[key] = captured;
    result = accept({ value, captures, nodes });
    return result !== undefined;
  });
  return result;
}
