import { Tensor, type Node } from '../../ir/index.js';

/** The list attributes of an ai.onnx.ml node, and the faults found in them. An empty list is one that is not given. */
export class Lists {
  readonly faults: string[] = [];

  constructor(readonly node: Node) {}

  /** The length of a list, or of the tensor that stands for it. */
  length(name: string): number {
    const value = this.#value(name);
    return value instanceof Tensor ? value.size : Array.isArray(value) ? value.length : 0;
  }

  numbers(name: string): number[] {
    const value = this.#value(name);
    return value instanceof Tensor ? value.numbers() : Array.isArray(value) ? value.map(Number) : [];
  }

  strings(name: string): string[] {
    const value = this.#value(name);
    return Array.isArray(value) ? value.map(String) : [];
  }

  int(name: string): number | undefined {
    const value = this.#value(name);
    return value === undefined ? undefined : Number(value);
  }

  /** How many features a sample has, if the input's shape tells. */
  get features(): number | undefined {
    const shape = this.node.inputs[0]?.shape;
    const size = shape && shape.length <= 2 ? shape.at(-1) : undefined;
    return typeof size === 'number' && size > 0 ? size : undefined;
  }

  /** The one of these lists that is given. */
  oneOf(...names: string[]): string {
    const given = names.filter((name) => this.length(name) > 0);
    if (given.length > 1) this.faults.push(`only one of ${given.join(' and ')} may be given.`);
    return given[0] ?? names[0];
  }

  /** The list must have one of these lengths, of which `why` explains the first. */
  requireLength(name: string, lengths: readonly number[], why: string): void {
    const length = this.length(name);
    if (!lengths.includes(length))
      this.faults.push(`the length of ${name} is ${length}, but must be ${lengths[0]}: ${why}.`);
  }

  /** Each of `required`, and each of `optional` that is given, must be as long as `first`. */
  requireParallel(first: string, required: readonly string[], optional: readonly string[] = []): void {
    for (const name of required.concat(optional.filter((each) => this.length(each) > 0)))
      this.requireLength(name, [this.length(first)], `that of ${first}`);
  }

  /** Each item for which `applies` holds must be an index of `count` things. */
  requireIndices(
    name: string,
    count: number | undefined,
    things: string,
    applies = (_: number) => true,
  ): void {
    const items = this.numbers(name);
    const at = items.findIndex((item, i) => applies(i) && (item < 0 || item >= (count ?? Infinity)));
    if (at < 0) return;
    const bound = items[at] < 0 ? 'an index cannot be negative' : `the number of ${things} is ${count}`;
    this.faults.push(`${name}[${at}] is ${items[at]}, but ${bound}.`);
  }

  #value(name: string): unknown {
    const { attributes } = this.node;
    const [list, tensor] = [attributes.get(name)?.value, attributes.get(`${name}_as_tensor`)?.value];
    return Array.isArray(list) && list.length === 0 ? tensor : (list ?? tensor);
  }
}
