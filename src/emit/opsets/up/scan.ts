/** At opset 8, Scan worked on a batch of sequences, each with a length of its own. */
import { Graph, tensorType } from '../../../ir/index.js';
import { Rewriter } from '../../../trace/index.js';
import { inputsOf, joined, sizeAt } from '../build.js';
import type { Raise } from './step.js';

/** Becomes a Scan over the batch, whose body scans one sequence. */
export const raiseScan: Raise = (node, b, old) => {
  const [lengths, ...batches] = inputsOf(node);
  const scanned = old.int('num_scan_inputs');
  const states = batches.length - scanned;
  const all = lengths ? [...batches, lengths] : batches;
  const item = new Rewriter(new Graph(), b);
  const inputs = all.map(({ dtype, shape }) => item.input(tensorType(dtype, shape?.slice(1))));
  const length = lengths && inputs.pop();
  const used = inputs.map((x, i) =>
    length && i >= states ? item.op('Slice', [x, [0], joined(item, length), [0]]) : x,
  );
  const attributes = {
    body: old.graph('body'),
    num_scan_inputs: scanned,
    scan_input_directions: old.raw('directions', 'ints'),
  };
  const outputs = node.outputs.length;
  item.opMulti('Scan', used, attributes, { outputs }).forEach((result, i) => {
    if (!length || i < states) return item.output(result);
    const missing = item.op('Sub', [sizeAt(item, inputs[states], 0), length]);
    item.output(item.op('Pad', [result, joined(item, 0, missing), undefined, [0]]));
  });
  return b.opMulti('Scan', all, { body: item.graph, num_scan_inputs: all.length }, { outputs });
};
