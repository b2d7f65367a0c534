/** The cases that scripts/record-kits.py records, and the ways to run them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nx, spec, toOnnx } from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';

const STORAGE = { uint8: Uint8Array, int64: BigInt64Array, float32: Float32Array, float64: Float64Array };

function revive(_, value) {
  if (!value?.dtype) return value;
  const { dtype, shape, data } = value;
  if (dtype === 'string') return nx.array(data, { shape });
  return nx.array(new STORAGE[dtype](Uint8Array.from(Buffer.from(data, 'base64')).buffer), { shape });
}

/** Each case of a kit, with a title. */
export function recorded(kit) {
  const text = readFileSync(join(process.env.KIT_FIXTURES ?? import.meta.dirname, `${kit}.jsonl`), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => {
      const found = JSON.parse(line, revive);
      const args = JSON.stringify(found.args, (_, value) => (value instanceof nx.NDArray ? 'array' : value));
      return [`${found.name} of ${found.x.dtype}[${found.x.shape}], ${args}`, found];
    });
}

/** Expects the portable models of `fn`, for static sizes and for dynamic ones but the last `fixed`, to give `expected`. */
export async function expectPortable(fn, inputs, expected, { fixed = 0, opset, ...tolerance } = {}) {
  const arrays = inputs.map((input) => nx.array(input));
  const dynamic = arrays.map(({ dtype, shape }) =>
    spec(
      dtype,
      shape.map((size, axis) => (axis < shape.length - fixed ? null : size)),
    ),
  );
  for (const [label, signature] of Object.entries({ static: arrays, dynamic })) {
    const [result] = await runOnce(toOnnx(fn, signature, { target: 'portable', opset }), arrays);
    expectClose(result, expected, { ...tolerance, label });
  }
}

/** The first output of `fn`, compiled with every size dynamic, for these inputs. */
export async function runDynamic(fn, inputs, options?) {
  const arrays = inputs.map((input) => nx.array(input));
  const specs = arrays.map(({ dtype, shape }) =>
    spec(
      dtype,
      shape.map(() => null),
    ),
  );
  return (await runOnce(toOnnx(fn, specs, options), arrays))[0];
}
