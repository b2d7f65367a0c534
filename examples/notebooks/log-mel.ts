// %% [markdown]
// # A log-mel spectrogram
//
// Speech models take a log-mel spectrogram, not samples. This notebook builds one step by step, and compiles it, so that
// training and serving share one definition.

// %%
import { nx, spec, toOnnx, verify } from 'onnx-array';
import { showHeatMap, showPlot } from './show.js';

// %% [markdown]
// ## A sound
//
// Two seconds at 16 kHz: a whistle that rises from 200 Hz to 7 kHz, and a note of 440 Hz in the middle second.

// %%
const sampleRate = 16_000;
const time = nx
  .arange(2 * sampleRate)
  .astype('float64')
  .div(sampleRate);
const sine = (cycles: nx.NDArray) => nx.sin(cycles.mul(2 * Math.PI));
const whistle = sine(time.mul(time.mul(1700).add(200)));
const note = sine(time.mul(440)).mul(nx.abs(time.sub(1)).lt(0.5));
const clip = whistle.add(note).mul(0.4).astype('float32');
console.log(clip);

// %% [markdown]
// ## Power in each frame
//
// Frames of 25 ms, one every 10 ms. In the picture time runs to the right, and frequency up from 0 to 8 kHz. The
// upright streaks are the clicks where a sound starts or stops.

// %%
const framing = { nFft: 400, hopLength: 160 };
const power = nx.audio.spectrogram(clip, framing);
console.log(power.shape);
await showHeatMap('Power by frequency, in decibels', nx.audio.powerToDb(power), 2);

// %% [markdown]
// ## Mel filters
//
// Hearing tells low pitches apart better than high ones. Mel filters pool the frequencies likewise: narrowly at the bottom,
// and widely at the top.

// %%
const mel = { sampleRate, nMels: 80 };
const filters = nx.audio.melFilters({ ...mel, nFft: framing.nFft });
const hertz = nx.fft.rfftfreq(framing.nFft, { d: 1 / sampleRate });
const some = [20, 45, 65, 78].map((i) => ({ name: `filter ${i}`, x: hertz, y: filters.slice(i) }));
await showPlot('Four of the mel filters', some, { x: 'Hz', y: 'weight' });

// %% [markdown]
// One matrix product applies them. On this scale the whistle's straight line bends, and the note gets more room.

// %%
const byHand = nx.audio.powerToDb(nx.matmul(filters, power));
console.log(byHand.shape);
await showHeatMap('The log-mel spectrogram', byHand);

// %% [markdown]
// ## Compile it
//
// `logMelSpectrogram` is those steps in one call. The model takes a clip of any length, even at an opset that has no
// Fourier operator.

// %%
const features = (x: nx.NDArray) => nx.audio.logMelSpectrogram(x, { ...framing, ...mel });
const model = toOnnx(features, [spec('float32', ['samples'])], { opset: 13 });
const { y } = await model.run({ x: clip });
const gap = Number(nx.abs(y.sub(byHand)).max());
console.log(y.shape, `at most ${gap.toPrecision(1)} dB from the steps above`);

// %% [markdown]
// `verify` draws tiny inputs by default, so tell it what sizes matter.

// %%
console.log(`${await verify(features, model, { sizes: [400, 16_000] })}`);

// %% [markdown]
// Whisper has its own padding, floor and scale, and there is a preset for them. Batches work too. [The kits](../../docs/kits.md) has the rest.

// %%
const whisper = (clips: nx.NDArray) => nx.audio.whisperLogMel(nx.audio.padOrTrim(clips));
console.log(toOnnx(whisper, [spec('float32', ['clips', 'samples'])]).outputs[0].shape);
