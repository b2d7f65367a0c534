// %% [markdown]
// # The Fourier transform, for any length
//
// A model can compute with the sizes of its inputs. This notebook writes the discrete Fourier transform from basic
// operations, for rows of any length, and compares it with `nx.fft`.

// %%
import { nx, spec, toOnnx, verify } from 'onnx-array';
import { fourierMagnitude } from '../fourier.js';
import { showError, showGraph, showPlot } from './show.js';

// %% [markdown]
// ## A signal
//
// One second at 128 Hz, with a tone of 5 Hz and one of 20 Hz at half its strength.

// %%
const time = nx.arange(128).div(128);
const tone = (hertz: number) => nx.sin(time.mul(2 * Math.PI * hertz));
const signal = tone(5).add(tone(20).mul(0.5));
await showPlot('Two tones', [{ name: 'signal', x: time, y: signal }], { x: 'seconds', y: 'amplitude' });

// %% [markdown]
// ## The transform as a matrix product
//
// `x.dim(1)` is the length of a row as an array, not as a JavaScript number. So the table of sines and cosines is built
// inside the model, for whatever length arrives. From [examples/fourier.ts](../../examples/fourier.ts):
//
// {@includeCode ../fourier.ts#fourierMagnitude}

// %%
const rows = spec('float32', ['rows', 'length']);
const model = toOnnx(fourierMagnitude, [rows], { opset: 11 });
console.log(`${await verify(fourierMagnitude, model)}`);
await showGraph('The graph of the transform', model);

// %% [markdown]
// A tone of amplitude 1 gives a peak of half the length. The upper half of the spectrum mirrors the lower, and is left out
// here.

// %%
const { y } = await model.run({ x: signal.expandDims(0) });
const spectrum = { name: 'spectrum', x: nx.arange(65), y: y.slice('0, :65') };
await showPlot('The spectrum', [spectrum], { x: 'Hz', y: 'magnitude' });
console.log('Peaks, in Hz:', nx.flatnonzero(spectrum.y.gt(1)));

// %% [markdown]
// The same model takes rows of another length.

// %%
const short = await model.run({ x: [[1, 0, -1, 0]] });
console.log(nx.round(short.y, 3));

// %% [markdown]
// ## With `nx.fft`
//
// The table grows with the square of the length. For long rows use [`nx.fft`](../../docs/fft.md). Any function can be
// `verify`'s yardstick, so the two spellings can check each other.

// %%
const viaFft = (x: nx.NDArray) => nx.abs(nx.fft.fft(x));
console.log(`${await verify(fourierMagnitude, toOnnx(viaFft, [rows]))}`);

// %% [markdown]
// It rests on an operator that old opsets lack, and the error says which opset will do.

// %%
await showError(() => toOnnx(viaFft, [rows], { opset: 11 }));
