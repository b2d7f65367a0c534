/** Recurrent layers with the batch first, and maps over sequences. */
import { cloneNodes, OpsetError, Tensor, tensorType, type Value, type ValueType } from '../../../ir/index.js';
import { inputsOf, type Rule } from '../../../rewrite/index.js';
import { before, decomposed } from '../adapter.js';
import { typeOf } from '../build.js';

/** The inputs of RNN, GRU and LSTM that have a batch axis: the sequence and the initial states. */
const BATCHED = [0, 5, 6];

function isSequence({ type }: Value): boolean {
  if (type) return type.kind === 'sequence';
  throw new OpsetError('rewriting it for this opset needs the types of its inputs. Declare them.');
}

export const sequenceRules: readonly Rule[] = [
  before(14, ['RNN', 'GRU', 'LSTM'], '"layout" came with opset 14.', (node, b, a) => {
    if (!a.flag('layout')) return undefined;
    const inputs = node.inputs.map((x, i) => (x && BATCHED.includes(i) ? b.transpose(x, [1, 0, 2]) : x));
    const outputs = b.repeat(node, inputs, { layout: undefined });
    return outputs.map((y, i) => b.transpose(y, i === 0 ? [2, 0, 1, 3] : [1, 0, 2]));
  }),

  decomposed(17, ['SequenceMap'], (node, b, a) => {
    const inputs = inputsOf(node);
    const mapped = a.graph('body');
    const body = b.subgraph();
    const iteration = body.input(tensorType('int64', []));
    body.output(body.input(tensorType('bool', [])));
    const items = inputs.map((x) => (isSequence(x) ? body.op('SequenceAt', [x, iteration]) : x));
    const copies = new Map(mapped.inputs.map((input, i) => [input, items[i]]));
    for (const stored of mapped.initializers)
      if (stored.constant) copies.set(stored, b.constant(stored.constant));
    cloneNodes(mapped.nodes, body.graph, copies);
    const starts = mapped.outputs.map((result) => {
      const list: ValueType = { kind: 'sequence', element: tensorType(typeOf(result)) };
      body.output(body.op('SequenceInsert', [body.input(list), copies.get(result) ?? result]));
      return b.op('SequenceEmpty', [], { dtype: result.dtype });
    });
    const operands = [b.op('SequenceLength', [inputs[0]]), Tensor.scalar('bool', 1), ...starts];
    return b.opMulti('Loop', operands, { body: body.graph }, starts.length);
  }),
];
