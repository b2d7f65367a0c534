/** Layers that carry a state from one call to the next. */
import { OpsetError, tensorType, type Value } from '../../../ir/index.js';
import { Builder, FAR, inputsOf, type Rule } from '../../../rewrite/index.js';
import { decomposed, type Lower } from '../adapter.js';
import { scalarLike, typeOf, unpackHeads } from '../build.js';

const lowerCausalConv: Lower = (node, b, a) => {
  const [x, weight, bias, past] = inputsOf(node);
  const group = weight.shape?.[0] ?? x.shape?.[1];
  if (typeof group !== 'number')
    throw new OpsetError('rewriting it for this opset needs a fixed number of channels.');
  const padded = past
    ? b.op('Concat', [past, x], { axis: 2 })
    : b.op('Pad', [x, b.join(b.op('Sub', [b.sizeAt(weight, 2), 1]), 0), undefined, [2]]);
  const y = b.op('Conv', [padded, weight, bias], { group });
  const state = b.op('Slice', [padded, b.sizesOf(x, 2), [FAR], [2]]);
  if (a.string('activation') === 'none') return [y, state];
  const wide = y.dtype === 'float64' ? y : b.cast(y, 'float32');
  return [b.cast(b.op('Mul', [wide, b.op('Sigmoid', [wide])]), typeOf(x)), state];
};

/** One position: the state `[batch, heads, keySize, valueSize]` fades, learns a key's value, and answers the queries. */
function linearAttentionStep(
  b: Builder,
  state: Value,
  [q, k, v, decay, beta]: readonly (Value | undefined)[],
): void {
  const faded = decay ? b.op('Mul', [state, b.op('Unsqueeze', [b.op('Exp', [decay]), [3]])]) : state;
  let written = b.op('Unsqueeze', [v, [2]]);
  if (beta) {
    const recalled = b.op('MatMul', [b.op('Unsqueeze', [k, [2]]), faded]);
    written = b.op('Mul', [b.op('Sub', [written, recalled]), b.op('Unsqueeze', [beta, [2, 3]])]);
  }
  const next = b.op('Add', [faded, b.op('Mul', [b.op('Unsqueeze', [k, [3]]), written])]);
  b.output(next);
  b.output(b.op('MatMul', [q, next]));
}

const lowerLinearAttention: Lower = (node, b, a) => {
  const inputs = inputsOf(node);
  const [query, key, value, past, decay, beta] = inputs.map((x) => x && b.cast(x, 'float32'));
  const [queryHeads, heads] = [a.int('q_num_heads'), a.int('kv_num_heads')];
  const rule = a.string('update_rule');
  const [k, v] = [key, value].map((x) => unpackHeads(b, x, heads));
  const [keySize, valueSize] = [k, v].map((x) => b.sizeAt(x, 3));
  const leading = b.sizesOf(query, 0, 2);
  // The queries that share a head of the state are the rows of one matrix.
  const q = b.reshape(query, b.join(leading, heads, queryHeads / heads, keySize));
  const gate = rule.includes('gated') ? unpackHeads(b, decay, heads) : undefined;
  const sequences = [q, k, v, gate, rule.includes('delta') ? beta : undefined];
  const start =
    past ?? b.op('Expand', [scalarLike(q, 0), b.join(b.sizeAt(query, 0), heads, keySize, valueSize)]);

  const body = b.subgraph();
  const state = body.input(start.type);
  linearAttentionStep(
    body,
    state,
    sequences.map((x) => x && body.input(tensorType('float32', x.shape?.toSpliced(1, 1)))),
  );
  const scanned = sequences.filter((x) => x !== undefined);
  const attributes = {
    body: body.graph,
    num_scan_inputs: scanned.length,
    scan_input_axes: scanned.map(() => 1),
    scan_output_axes: [1],
  };
  const [last, answers] = b.opMulti('Scan', [start, ...scanned], attributes, 2);
  const scale = a.float('scale') || b.op('Reciprocal', [b.op('Sqrt', [b.cast(keySize, 'float32')])]);
  const y = b.reshape(b.op('Mul', [answers, scale]), b.join(leading, b.op('Mul', [valueSize, queryHeads])));
  return [b.cast(y, typeOf(inputs[0])), b.cast(last, typeOf(inputs[3] ?? inputs[0]))];
};

export const statefulRules: readonly Rule[] = [
  decomposed(27, ['CausalConvWithState'], lowerCausalConv),
  decomposed(27, ['LinearAttention'], lowerLinearAttention),
];
