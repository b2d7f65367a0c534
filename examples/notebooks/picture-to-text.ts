// %% [markdown]
// # A picture to text, in one file
//
// PaddleOCR's recogniser takes normalised planes 48 pixels high, and gives scores. Everyone who uses it writes the resizing
// and the decoding again. Here they are compiled into the model, so that pixels go in and text comes out.

// %%
import { mkdir } from 'node:fs/promises';
import { nx } from 'onnx-array';
import { buildReader, loadRecognizer, readPng, SAMPLE } from '../ocr.js';
import { showPicture } from './show.js';

// %% [markdown]
// ## The model as it comes
//
// It takes floats, and gives a score for each class at each step along the line.

// %%
const { recognizer, vocabulary } = await loadRecognizer();
for (const { name, dtype, shape } of [...recognizer.inputs, ...recognizer.outputs]) {
  console.log(name, dtype, shape);
}
console.log(`opset ${recognizer.opset}, ${vocabulary.length} classes`);

// %% [markdown]
// ## By hand, once
//
// A decoded PNG, like a canvas's `ImageData`, is taken wherever an array is.

// %%
const picture = nx.array(await readPng(SAMPLE));
console.log(picture.dtype, picture.shape);
await showPicture('A line of text', picture);

// %% [markdown]
// The steps before the model can be tried eagerly: BGR, a height of 48, channels first, and values from -1 to 1.

// %%
const line = nx.image.resize(nx.image.toBgr(picture), 48);
const planes = nx.image.toTensor(line, { mean: 0.5, std: 0.5 });
console.log(planes.shape, planes.min().item(), planes.max().item());

// %% [markdown]
// The best class at each step is a character or a blank, shown here as `·`. CTC decoding merges the repeats and drops the
// blanks.

// %%
const [scores] = Object.values(await recognizer.run([planes.expandDims(0)]));
const best = scores.slice(0).argmax(1).toArray() as bigint[];
console.log(best.map((index) => vocabulary[Number(index)] || '·').join(''));
console.log(nx.nn.ctcGreedyDecode(scores.slice(0), { vocabulary }));

// %% [markdown]
// ## All in one model
//
// `inline` puts the recogniser inside a traced function, and raises its opset to match. The sizes come from `image.dim`, so
// any picture will do. From [examples/ocr.ts](../../examples/ocr.ts):
//
// {@includeCode ../ocr.ts#HEIGHT,LEAST_WIDTH,buildReader}

// %%
const reader = await buildReader();
await mkdir('out', { recursive: true });
await reader.save('out/ocr.onnx');
for (const { name, dtype, shape } of [...reader.inputs, ...reader.outputs]) console.log(name, dtype, shape);
console.log((await reader.run({ image: picture })).text.item());

// %% [markdown]
// The same file reads a larger, grey, inverted crop.

// %%
const crop = nx.image.toGray(picture.slice(':', { start: picture.dim(1).mul(0.6).astype('int64') }));
const other = nx.subtract(255, nx.image.resize(crop, 96));
await showPicture('Another size, in grey', other);
console.log((await reader.run({ image: other })).text.item());

// %% [markdown]
// See [joining models](../../docs/joining.md) and [the kits](../../docs/kits.md).
