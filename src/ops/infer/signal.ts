/** Fourier transforms, windows and filter banks. */
import type { Dim } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { mapDim, unknownDims } from './dims.js';

/** The number of frequencies that a real signal of this length has. */
const uniqueBins = (length: Dim): Dim => mapDim(length, (size) => Math.floor(size / 2) + 1);

function checkParts(c: InferContext, parts: Dim): void {
  if (typeof parts === 'number' && parts !== 1 && parts !== 2) {
    c.fail(`the last axis must have size 1 (real) or 2 (complex), not ${parts}`);
  }
}

function inferDft(c: InferContext): OutputFacts {
  const input = c.atLeast(0, 2);
  if (!input) return {};
  const last = input.length - 1;
  checkParts(c, input[last]);
  const onesided = c.flag('onesided');
  const toReal = onesided && c.flag('inverse');
  const shape = input.with(last, toReal ? 1 : 2);
  const given = c.schema.since < 20 ? c.int('axis') : c.inputs[2] ? c.scalar(2) : -2;
  if (typeof given !== 'number')
    return { shape: onesided || c.inputs[1] ? [...unknownDims(last), shape[last]] : shape };
  const axis = c.axis(given, input.length);
  if (axis === last) c.fail('the last axis holds the real and imaginary parts, and cannot be transformed');
  const length = c.inputs[1]
    ? c.scalar(1)
    : toReal
      ? mapDim(input[axis], (bins) => 2 * (bins - 1))
      : input[axis];
  shape[axis] = onesided && !toReal ? uniqueBins(length) : length;
  return { shape: sizesFrom(c, shape) };
}

function inferStft(c: InferContext): OutputFacts {
  // onnxruntime also takes a real signal that has no last axis, and exporters rely on it.
  const [batch, samples, parts = 1] = c.shape(0)?.length === 2 ? c.ranked(0, 2) : c.ranked(0, 3);
  checkParts(c, parts);
  const step = c.scalar(1);
  if (typeof step === 'number' && step < 1) c.fail(`the step between frames cannot be ${step}`);
  const length = c.same(c.ranked(2, 1)[0], c.scalar(3), 'the lengths of the window and of a frame');
  let frames: Dim = null;
  if (typeof samples === 'number' && typeof length === 'number') {
    if (length > samples)
      c.fail(`a frame of ${length} does not fit in ${samples} samples`, 'Pad the signal.');
    frames = mapDim(step, (hop) => Math.floor((samples - length) / hop) + 1);
  }
  return { shape: sizesFrom(c, [batch, frames, c.flag('onesided') ? uniqueBins(length) : length, 2]) };
}

export const signalRules = {
  DFT: inferDft,
  STFT: inferStft,
  ...each(['BlackmanWindow', 'HammingWindow', 'HannWindow'], (c) => ({
    dtype: c.dtypeAttribute('output_datatype'),
    shape: sizesFrom(c, [c.scalar(0)]),
  })),
  MelWeightMatrix: (c) => ({
    dtype: c.dtypeAttribute('output_datatype'),
    shape: sizesFrom(c, [uniqueBins(c.scalar(1)), c.scalar(0)]),
  }),
} satisfies InferRules;
