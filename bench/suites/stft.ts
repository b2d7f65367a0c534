/** Ways to compute the STFT of 30 s at 16 kHz in onnxruntime, on one thread, against its STFT operator. */
import { nx, op, spec, toOnnx } from '../../src/index.js';
import { formatTime, printTable, race } from '../measure.js';

const [SAMPLES, N, HOP] = [480_000, 400, 160];
const BINS = N / 2 + 1;
const LEAST_GAIN = 8;
const OURS = 'nx.audio.stft: two small products';

const hann = nx.audio.window('hann', N);
/** `[2 * BINS, N]`: the windowed cosines, then the sines. */
const basis = nx
  .viewAsReal(nx.fft.rfft(nx.diag(hann)))
  .transpose([2, 1, 0])
  .reshape([2 * BINS, N]);

const halves = (rows: nx.NDArray) => [rows.slice(`:${BINS}`), rows.slice(`${BINS}:`)];
const parts = (z: nx.NDArray) => [nx.real(z), nx.imag(z)];

/** Each gives the real and imaginary parts, with bins or frames first as suits it. */
const LOWERINGS: Record<string, (x: nx.NDArray) => nx.NDArray[]> = {
  'STFT operator': (x) =>
    parts(nx.viewAsComplex(op.STFT(x.reshape([1, -1, 1]), nx.array(HOP, 'int64'), hann).slice(0))),
  'frames, then DFT': (x) => parts(nx.fft.rfft(nx.audio.frames(x, N, HOP).mul(hann))),
  'strided Conv': (x) => halves(nx.nn.conv1d(x.expandDims(0), basis.expandDims(1), { stride: HOP })),
  'frames times a basis': (x) => halves(basis.matmul(nx.audio.frames(x, N, HOP).T)),
  [OURS]: (x) => parts(nx.audio.stft(x, { nFft: N, hopLength: HOP, center: false })),
};

/** Prints the table. Throws if the lowerings disagree, or ours gains too little. */
export default async function benchStft(): Promise<void> {
  const signal = Float32Array.from({ length: SAMPLES }, (_, i) => Math.sin((i * i) / 1e6));
  const models = Object.entries(LOWERINGS).map(([name, fn]) => ({
    name,
    model: toOnnx(fn, [spec('float32', ['samples'])]),
  }));
  const runs = Object.fromEntries(
    models.map(({ name, model }) => [
      name,
      () => model.run([signal], { sessionOptions: { intraOpNumThreads: 1 } }),
    ]),
  );
  let reference: nx.NDArray | undefined;
  for (const [name, run] of Object.entries(runs)) {
    const result = nx.stack(
      Object.values(await run()).map((part) => (part.shape[0] === BINS ? part : part.T)),
    );
    reference ??= result;
    if (!nx.allclose(result, reference, { atol: 0.01 }).item())
      throw new Error(`${name} gives another spectrum.`);
  }
  const times = await race(runs, { rounds: 7 });
  const gain = (name: string): number => times['STFT operator'] / times[name];
  printTable([
    ['lowering', 'time', 'times faster', 'file'],
    ...models.map(({ name, model }) => [
      name,
      formatTime(times[name]),
      gain(name).toFixed(1),
      `${Math.round(model.toBytes().length / 1000)} KB`,
    ]),
  ]);
  for (const { model } of models) await model.release();
  if (gain(OURS) < LEAST_GAIN)
    throw new Error(`nx.audio.stft is only ${gain(OURS).toFixed(1)}x faster, not ${LEAST_GAIN}x.`);
}
