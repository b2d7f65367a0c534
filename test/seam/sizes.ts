/** Uses the size of a call's result, and compares what each way of making a model gives with what it should. */
import { irOf, Model } from '../../src/api/model.js';
import { NDArray } from '../../src/api/array/ndarray.js';
import { hasKernel } from '../../src/evaluate/index.js';
import { convertOpset, inline, op, optimize, setInputShapes, spec, toOnnx } from '../../src/index.js';
import { assignNames, OnnxArrayError, OpsetError, Tensor, tensorType, Value } from '../../src/ir/index.js';
import { newestSchema, schemaAt, toAttributes } from '../../src/ops/index.js';
import { difference, run } from '../emit/targets/onnxruntime/harness.js';
import { int, pick, reseed } from '../ops/infer/random-calls.js';
import { modelOf } from '../ops/models.js';
import { SIZED_CALLS } from './sized-calls.js';

export const FAMILIES = Object.keys(SIZED_CALLS);

/** Terms cancel in these operators, so their rounding is relative to the largest result. */
const toleranceFor = ([y]) => ({
  atol: 1e-5 * Math.max(1, ...y.numbers().map(Math.abs).filter(Number.isFinite)),
  signedZero: false,
});

const zerosLike = ({ dtype, shape, size }) => Tensor.of(dtype, shape, new Array(size).fill(0));

/** The call as a file holds it, on one input of `shape`. With `like`, it also reads the size and adds zeros of it. */
function fileOf({ op, opset, inputs, attributes, outputs }, shape, like) {
  const model = modelOf(
    (s) => {
      const x = s.graph.addInput(new Value(tensorType(inputs[0].dtype, shape), 'x'));
      const rest = inputs.slice(1).map((tensor) => tensor && s.graph.addInitializer(tensor));
      while (rest.length > 0 && !rest.at(-1)) rest.pop();
      const written = toAttributes(schemaAt('', op, opset), attributes);
      const [y, ...others] = s.graph.addNode('', op, [x, ...rest], written, outputs).outputs;
      if (!like) return [y, ...others];
      return [s.op('Add', [y, s.graph.addInitializer(zerosLike(like))]), ...others, s.op('Shape', [y])];
    },
    [],
    opset,
  );
  model.opsets = new Map([['', opset]]);
  assignNames(model.graph);
  return model;
}

const withSize = (results) => [...results, Tensor.ints(results[0].shape)];

function callOp({ op: name, inputs, attributes, outputs }, x) {
  const rest = inputs.slice(1).map((tensor) => tensor && new NDArray(tensor));
  return op[name](x, ...rest, { ...attributes, outputs });
}

/** What the reference kernels give, if `op` can make the call and they can compute it. */
function eagerly(call) {
  const [old, newest] = [schemaAt('', call.op, call.opset), newestSchema('', call.op)];
  if (!hasKernel('', call.op) || old.inputs.length !== newest.inputs.length) return undefined;
  try {
    return callOp(call, new NDArray(call.inputs[0])).map(({ handle }) => handle);
  } catch (error) {
    if (error instanceof OnnxArrayError) return undefined;
    throw error;
  }
}

const usingSize = ([y, ...others], like) => [op.Add(y, new NDArray(zerosLike(like))), ...others, op.Shape(y)];

const runOrNothing = (model, x) => run(model, [x], { level: 'disabled' }).catch(() => undefined);

/** How one seeded call goes wrong, and how many models were compared. */
export async function probeSizes(family, seed) {
  reseed(seed);
  const call = SIZED_CALLS[family]();
  const [x] = call.inputs;
  const free = x.shape.map((_, axis) => `d${axis}`);
  const [shape, opset] = [pick(x.shape, x.shape, free), pick(int(11, 26), 21, 22)];
  const options = { opset, optimize: pick('none', 'safe') };
  const signature = [spec(x.dtype, shape)];
  const trials = [];

  // Traced code must give what the reference kernels give.
  const reference = eagerly(call);
  if (reference)
    trials.push([
      'traced',
      reference,
      () => toOnnx((x) => usingSize(callOp(call, x), reference[0]), signature, options),
    ]);

  // A loaded model must go on giving what the kernel gives, which answers alone where no shape is declared.
  const kernel = await runOrNothing(fileOf(call), x);
  if (kernel) {
    const loaded = new Model(fileOf(call, shape, kernel[0]));
    const open = new Model(fileOf(call, free, kernel[0]));
    if (await runOrNothing(loaded.ir, x))
      trials.push(
        ['convertOpset', kernel, () => convertOpset(loaded, opset)],
        ['optimize', kernel, () => optimize(loaded)],
      );
    if (await runOrNothing(open.ir, x))
      trials.push(
        ['inline', kernel, () => toOnnx((x) => inline(open, [x]), signature, options)],
        ['setInputShapes', kernel, () => setInputShapes(open, { x: x.shape })],
      );
  }

  const faults = [];
  let compared = 0;
  for (const [way, expected, make] of trials) {
    try {
      const model = irOf(make());
      compared++;
      for (const level of ['all', 'disabled']) {
        const fault = difference(
          await run(model, [x], { level }),
          withSize(expected),
          toleranceFor(expected),
        );
        if (fault) throw new Error(`with the optimiser at "${level}", ${fault}`);
      }
    } catch (error) {
      if (!(error instanceof OpsetError && opset < 20)) faults.push(`${way}: ${error.message}`);
    }
  }
  const operands = call.inputs.map(
    (each) => each && (each.size > 8 ? `[${each.shape}]` : `(${each.values()})`),
  );
  const label = `${call.op}-${call.opset} ${operands.join(' ')} ${JSON.stringify(call.attributes)} as [${shape}] to ${opset}`;
  return { label, faults, compared };
}
