import { expect, it } from 'vitest';
import { checkModel, toOnnx } from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';
import { randomProgram } from '../support/random-program.js';

// RANDOM_PROGRAMS=5000 runs a longer search.
const seeds = Array.from({ length: Number(process.env.RANDOM_PROGRAMS ?? 250) }, (_, seed) => seed);

it.each(seeds)(
  'a random program agrees eagerly and compiled, and declares true shapes: seed %i',
  async (seed) => {
    const { fn, inputs, signature, expected, text } = randomProgram(seed);
    const opset = 11 + (seed % 16);
    // With every step an output, each is checked. With only the last, the optimisers are free to fuse.
    for (const from of [0, expected.length - 1]) {
      const label = `${text}; opset ${opset}, from step ${from}`;
      const model = toOnnx((...arrays) => fn(...arrays).slice(from), signature, { opset });
      checkModel(model);
      const outputs = await runOnce(model, inputs).catch((error) => expect.unreachable(`${label}: ${error}`));
      outputs.forEach((output, i) => {
        expectClose(output, expected[from + i], {
          label: `${label} + ${i}`,
          ...(output.dtype === 'float32' && { atol: 1e-5 }),
        });
        const { dtype, shape } = model.outputs[i];
        const declared = shape.map((dim, axis) =>
          typeof dim === 'string' ? Number(dim.slice(1)) : (dim ?? output.shape[axis]),
        );
        expect([dtype, declared], label).toEqual([output.dtype, output.shape]);
      });
    }
  },
);
