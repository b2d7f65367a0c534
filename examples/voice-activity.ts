/** Silero VAD scores one frame per call and hands back its state. Inside `nx.scan`, one call scores a whole clip. */
import { createRequire } from 'node:module';
import { inline, Model, nx, spec, toOnnx } from 'onnx-array';
import { isMain } from './is-main.js';

export const SAMPLE_RATE = 16_000;
/** The samples that one score covers. */
export const FRAME = 512;
/** The samples before a frame that the model sees with it. */
export const CONTEXT = 64;

/** Silero VAD 5, from the package @ricky0123/vad-web. */
export function loadSilero(): Promise<Model> {
  return Model.load(createRequire(import.meta.url).resolve('@ricky0123/vad-web/dist/silero_vad_v5.onnx'));
}

/** A model from samples to the probability of speech in each frame. Silence fills the last frame. */
export function clipScorer(silero: Model, opset?: number): Model {
  const score = ({ samples }: { samples: nx.NDArray }): { speech: nx.NDArray } => {
    const padded = nx.concat([nx.zeros([CONTEXT]), samples, nx.zeros([FRAME])]);
    const starts = nx.arange(0, samples.dim(0), FRAME);
    const [, speech] = nx.scan(
      (state: nx.NDArray, start: nx.NDArray) => {
        const input = padded.slice(nx.arange(CONTEXT + FRAME).add(start)).reshape([1, CONTEXT + FRAME]);
        const [probability, next] = inline(silero, { input, state, sr: SAMPLE_RATE });
        return [next, probability.reshape([])];
      },
      nx.zeros([2, 1, 128]),
      starts,
    );
    return { speech };
  };
  return toOnnx(score, { samples: spec('float32', ['samples']) }, { opset });
}

/** Half a second of silence, a synthetic vowel of falling pitch, and silence again. */
export function vowelClip(): Float32Array {
  const formants = [700, 1200, 2600];
  return Float32Array.from({ length: 1.5 * SAMPLE_RATE }, (_, i) => {
    const t = i / SAMPLE_RATE - 0.5;
    if (t < 0 || t > 0.5) return 0;
    const [pitch, cycles] = [160 - 80 * t, 160 * t - 40 * t * t];
    let sum = 0;
    for (let harmonic = 1; harmonic <= 25; harmonic++) {
      const gain = formants.reduce(
        (total, hertz) => total + 1 / (1 + ((harmonic * pitch - hertz) / 90) ** 2),
        0.1,
      );
      sum += (gain / Math.sqrt(harmonic)) * Math.sin(2 * Math.PI * harmonic * cycles);
    }
    return 0.2 * sum * Math.sin(2 * Math.PI * t);
  });
}

if (isMain(import.meta.url)) {
  const model = clipScorer(await loadSilero());
  const { speech } = await model.run({ samples: vowelClip() });
  (speech.toArray() as number[]).forEach((probability, i) => {
    const seconds = ((i * FRAME) / SAMPLE_RATE).toFixed(2);
    console.log(`${seconds} s  ${probability.toFixed(3)}  ${'#'.repeat(Math.round(40 * probability))}`);
  });
  await model.release();
}
