/** Small models, written without the recorder so that nothing is inferred or checked on the way. */
import {
  formatType,
  Graph,
  tensorType,
  Tensor,
  Value,
  type ElementType,
  type IrFunction,
  type IrModel,
  type ValueType,
} from '../../src/ir/index.js';
import { newestSchema, schemaAt, toAttributes } from '../../src/ops/index.js';

/** The type that `float32[N,4]` spells. `[...]` is an unknown rank. */
export function type(text: string): ValueType {
  const [, container, inner] = /^(sequence|optional)\((.*)\)$/.exec(text) ?? [];
  if (container) return { kind: container as 'sequence', element: type(inner) };
  const [, dtype, dims] = /^(\w+)\[(.*)\]$/.exec(text)!;
  const sizes = dims
    .split(',')
    .filter(Boolean)
    .map((dim) => (dim === '?' ? null : /^-?\d/.test(dim) ? Number(dim) : dim));
  return tensorType(dtype as ElementType, dims === '...' ? undefined : sizes);
}

export class Sketch {
  graph = new Graph('g');

  input(text?: string, name?: string) {
    return this.graph.addInput(new Value(text ? type(text) : undefined, name));
  }

  /** `op` may be `domain:Name`. A list becomes an int64 constant, and a number an int64 scalar. */
  node(op: string, inputs: (Value | Tensor | number | number[] | undefined)[], attributes = {}, outputs = 1) {
    const [name, domain = ''] = op.split(':').reverse();
    const values = inputs.map((input) => {
      if (input === undefined || input instanceof Value) return input;
      const tensor =
        input instanceof Tensor
          ? input
          : Array.isArray(input)
            ? Tensor.ints(input)
            : Tensor.scalar('int64', input);
      const value = toAttributes(schemaAt('', 'Constant', 1), { value: tensor });
      return this.graph.addNode('', 'Constant', [], value).outputs[0];
    });
    return this.graph.addNode(
      domain,
      name,
      values,
      toAttributes(newestSchema(domain, name), attributes),
      outputs,
    );
  }

  op(...args: Parameters<Sketch['node']>) {
    return this.node(...args).outputs[0];
  }
}

export function graphOf(build: (s: Sketch) => Value | readonly Value[]) {
  const sketch = new Sketch();
  sketch.graph.outputs = [build(sketch)].flat();
  return sketch.graph;
}

export function modelOf(
  build: Parameters<typeof graphOf>[0],
  functions: IrFunction[] = [],
  opset = 21,
): IrModel {
  const opsets = new Map([
    ['', opset],
    ['ai.onnx.ml', 3],
    ['local', 1],
  ]);
  return { irVersion: 10, opsets, graph: graphOf(build), functions, producerName: '', producerVersion: '' };
}

export function functionOf(
  name: string,
  build: Parameters<typeof graphOf>[0],
  attributes: IrFunction['attributes'] = new Map(),
): IrFunction {
  return {
    domain: 'local',
    name,
    overload: '',
    body: graphOf(build),
    attributes,
    opsets: new Map([
      ['', 21],
      ['local', 1],
    ]),
  };
}

export const outputTypes = (model: IrModel) => model.graph.outputs.map((value) => formatType(value.type));
