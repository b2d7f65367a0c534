import { expect, it } from 'vitest';
import {
  clipScorer,
  CONTEXT,
  FRAME,
  loadSilero,
  SAMPLE_RATE,
  vowelClip,
} from '../../examples/voice-activity.js';
import { nx } from '../../src/index.js';
import { expectClose, ONE_THREAD } from '../support/check.js';

async function frameByFrame(silero, samples) {
  const padded = new Float32Array(CONTEXT + samples.length + FRAME);
  padded.set(samples, CONTEXT);
  const scores = [];
  let state = nx.zeros([2, 1, 128]);
  for (let start = 0; start < samples.length; start += FRAME) {
    const input = nx.array(padded.slice(start, start + CONTEXT + FRAME), { shape: [1, CONTEXT + FRAME] });
    const { output, stateN } = await silero.run({ input, state, sr: SAMPLE_RATE }, ONE_THREAD);
    scores.push(output.item());
    state = stateN;
  }
  await silero.release();
  return scores;
}

it.each([13, 18, 21])(
  'scores a clip in one call as Silero does frame by frame, at opset %i',
  async (opset) => {
    const silero = await loadSilero();
    const samples = vowelClip();
    const expected = await frameByFrame(silero, samples);
    expect(Math.max(...expected) - Math.min(...expected)).toBeGreaterThan(0.3);
    const model = clipScorer(silero, opset);
    expectClose((await model.run({ samples }, ONE_THREAD)).speech, expected, { atol: 1e-5 });
    expect((await model.run({ samples: new Float32Array(0) }, ONE_THREAD)).speech.shape).toEqual([0]);
    await model.release();
  },
);
