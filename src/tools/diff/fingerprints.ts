/** Numbers that stand for what nodes and values are, whatever they are called. Both models share one table. */
import {
  formatType,
  Tensor,
  TensorTable,
  type Attribute,
  type Node,
  type SparseTensor,
  type Value,
  type ValueType,
} from '../../ir/index.js';
import { operatorOf, storedData } from '../inspect.js';

/** Gives equal things equal numbers. There are no collisions. */
export class Fingerprints {
  readonly #texts = new Map<string, number>();
  readonly #tensors = new TensorTable<number>();
  readonly #nodes = new Map<Node, number>();
  #count = 0;

  /** A number that nothing else has. */
  fresh(): number {
    return this.#count++;
  }

  /** The number of a list of strings and numbers. */
  of(...parts: unknown[]): number {
    const text = JSON.stringify(parts);
    if (!this.#texts.has(text)) this.#texts.set(text, this.fresh());
    return this.#texts.get(text)!;
  }

  /** The number of a constant's type, shape and bits. */
  data(data: Tensor | SparseTensor): number {
    if (data instanceof Tensor) return this.#tensors.intern(data, () => this.fresh());
    return this.of(data.shape, this.data(data.values), this.data(data.indices));
  }

  /** The number of an attribute. What a subgraph holds plays no part. */
  attribute({ type, value, ref }: Attribute): number {
    const item = (part: unknown): unknown => {
      if (type.includes('tensor')) return this.data(part as Tensor);
      if (type.startsWith('type_proto')) return formatType(part as ValueType);
      if (type.startsWith('graph')) return 0;
      return typeof part === 'string' ? [part] : Object.is(part, -0) ? '-0' : String(part);
    };
    return this.of(type, ref ?? (Array.isArray(value) ? value.map(item) : [item(value)]));
  }

  /** The number of a node's operator, attributes and constant inputs. */
  node(node: Node): number {
    if (!this.#nodes.has(node)) {
      const attributes = Array.from(node.attributes, ([name, a]) => this.of(name, this.attribute(a)));
      const constants = node.inputs.map((input) => this.constant(input) ?? Boolean(input));
      this.#nodes.set(
        node,
        this.of(
          operatorOf(node),
          attributes.sort((a, b) => a - b),
          constants,
          node.outputs.length,
        ),
      );
    }
    return this.#nodes.get(node)!;
  }

  /** The number of a value's stored data, if it has any. */
  constant(value: Value | undefined): number | undefined {
    const data = value && storedData(value);
    return data && this.data(data);
  }
}
