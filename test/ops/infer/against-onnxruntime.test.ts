import { describe, expect, it } from 'vitest';
import {
  dtypeOf,
  formatType,
  isStatic,
  shapeOf,
  tensorType,
  Value,
  type Shape,
  type Tensor,
} from '../../../src/ir/index.js';
import { inferOutputs, schemaAt, toAttributes, type Operand } from '../../../src/ops/index.js';
import { modelOf } from '../models.js';
import { runBare } from '../onnxruntime.js';
import { GENERATORS, int, reseed, type Call } from './random-calls.js';

const CALLS = Number(process.env.INFERENCE_CALLS ?? 40);
const VIEWS = 12;

/** Their shapes hang on the elements of their data. */
const DATA_DEPENDENT = new Set(['Unique', 'Compress', 'NonZero']);

/** Nothing is said of the shapes, so that the kernel answers and not onnxruntime's own inference. */
function run({ op, opset, domain = '', inputs, attributes, outputs }: Call) {
  const model = modelOf(({ graph }) => {
    const values = inputs.map((tensor) => tensor && graph.addInput(new Value(tensorType(tensor.dtype))));
    // DFT crashes the process on an empty name at the end.
    while (values.at(-1) === undefined) values.pop();
    return graph.addNode(domain, op, values, toAttributes(schemaAt(domain, op, opset), attributes), outputs)
      .outputs;
  });
  model.opsets.set(domain, opset);
  return runBare(
    model,
    inputs.filter((tensor) => tensor !== undefined),
  );
}

/** A size is shown, hidden, or given one of two names that end in it. */
const blur = (size: number) =>
  size < 0 || size > 999 ? size : [size, size, null, `a${size}`, `a${size}`, `b${size}`][int(0, 5)];

/** A random part of the truth about a tensor. */
function partOf(tensor: Tensor): Operand {
  const choice = int(0, 9);
  if (choice < 2) return tensor;
  if (choice === 2) return { type: tensorType(tensor.dtype) };
  if (choice > 3 && tensor.dtype === 'int64' && tensor.shape.length <= 1)
    return { type: tensor.type, symbolic: tensor.numbers().map(blur) };
  return { type: tensorType(tensor.dtype, tensor.shape.map(blur)) };
}

const agrees = (known: Shape | undefined, actual: readonly number[]) =>
  !known ||
  (known.length === actual.length &&
    known.every(
      (dim, i) => dim === null || actual[i] === (typeof dim === 'string' ? Number(dim.slice(1)) : dim),
    ));

const show = (operands: readonly (Operand | undefined)[]) =>
  operands
    .map(
      (operand) =>
        `${formatType(operand?.type)}=${operand?.symbolic ?? (dtypeOf(operand?.type) === 'int64' ? operand?.constant?.numbers() : '') ?? ''}`,
    )
    .join('  ');

describe('inference agrees with onnxruntime, whatever part of the inputs it knows', () => {
  it.each(Object.keys(GENERATORS))('%s', async (family) => {
    reseed(2024);
    const faults: string[] = [];
    let [ran, exact] = [0, 0];
    for (let i = 0; i < CALLS; i++) {
      const call = GENERATORS[family]();
      const results = await run(call).catch(() => undefined);
      if (!results) continue;
      ran++;
      const schema = schemaAt(call.domain ?? '', call.op, call.opset)!;
      for (let view = 0; view < VIEWS; view++) {
        const inputs = call.inputs.map((tensor) => tensor && (view === 0 ? tensor : partOf(tensor)));
        const about = `${call.op}-${call.opset} ${JSON.stringify(call.attributes, (_, v) => (typeof v === 'bigint' ? `${v}` : v))} ${show(inputs)} (really ${show(call.inputs)}) gives ${results.map(({ dims }) => `[${dims}]`)}`;
        try {
          const facts = inferOutputs(schema, inputs, toAttributes(schema, call.attributes), results.length);
          const right = facts.every(({ type, symbolic }, k) => {
            const { dims, data } = results[k];
            return (
              dtypeOf(type) === results[k].type &&
              agrees(shapeOf(type), dims) &&
              agrees(symbolic, Array.from(data as Int32Array, Number))
            );
          });
          if (!right) faults.push(`${about}, not ${show(facts)}`);
          if (
            view === 0 &&
            (DATA_DEPENDENT.has(call.op) || facts.every(({ type }) => isStatic(shapeOf(type))))
          )
            exact++;
        } catch (error) {
          faults.push(`${about}, not ${error}`);
        }
      }
    }
    expect(faults.slice(0, 5)).toEqual([]);
    expect(ran).toBeGreaterThan(CALLS / 2);
    // Only the corners of windows in which runtimes disagree may stay unknown.
    expect(exact).toBeGreaterThanOrEqual(['pools', 'ConvTranspose'].includes(family) ? 0.6 * ran : ran);
  });
});
