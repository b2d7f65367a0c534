/** What the operator table cannot say of older forms: renamed words, newer words, and attributes with no effect. */
import { OpsetError, type Node } from '../../../ir/index.js';
import {
  ACCURATE_TAIL,
  attributesOf,
  each,
  EVEN_PARTS,
  toAttribute,
  type AttributeReader,
  type ByOperator,
  type OpSchema,
} from '../../../ops/index.js';
import { SOFTMAXES } from '../flattened-softmax.js';

/** Edits a newest-form node in place, so that the table's differences are all that is left. */
export type Respell = (node: Node, older: OpSchema) => void;

/** GridSample's modes since opset 20, and before. */
export const GRID_SAMPLE_MODES = [
  ['linear', 'bilinear'],
  ['cubic', 'bicubic'],
] as const;

/** Refuses an attribute's word before the opset that brought it. */
function newWords(name: string, words: readonly string[], since: number): Respell {
  return (node, older) => {
    if (older.since >= since || !node.attributes.has(name)) return;
    const word = attributesOf(node).string(name);
    if (words.includes(word))
      throw new OpsetError(`${name}="${word}" of ${node.opType} needs opset ${since}.`);
  };
}

/** Drops an attribute that the older form lacks, where it changes nothing. */
function idle(name: string, isIdle: (node: Node, a: AttributeReader) => boolean = () => true): Respell {
  return (node, older) => {
    if (node.attributes.has(name) && !older.attributes.has(name) && isIdle(node, attributesOf(node)))
      node.setAttribute(name, undefined);
  };
}

// These two concern 8-bit floats only, which the check of types refuses at such opsets.
const casts = [idle('saturate'), idle('round_mode')];
const undilated = idle('dilations', (_, a) => a.ints('dilations').every((step) => step === 1));
const scatters = [newWords('reduction', ['max', 'min'], 18)];

const softmax: Respell = (node, older) => {
  if (older.since < 13 && !node.attributes.has('axis')) node.setAttribute('axis', toAttribute('axis', -1));
};

const gridSample: Respell = (node, older) => {
  if (older.since >= 20) return;
  if ((node.inputs[0]?.shape?.length ?? 4) !== 4)
    throw new OpsetError('GridSample of anything but images needs opset 20.');
  const mode = attributesOf(node).string('mode');
  const oldMode = GRID_SAMPLE_MODES.find(([name]) => name === mode)?.[1] ?? mode;
  node.setAttribute('mode', toAttribute('mode', oldMode));
};

const roiAlign: Respell = (node, older) => {
  const name = 'coordinate_transformation_mode';
  if (older.attributes.has(name)) return;
  if (attributesOf(node).string(name) !== 'output_half_pixel')
    throw new OpsetError(`${name}="half_pixel" of RoiAlign, its default, needs opset 16.`);
  node.setAttribute(name, undefined);
};

const fourierAxis: Respell = (node, older) => {
  if (older.since >= 20 || node.inputs[2]) return;
  node.setAttribute('axis', toAttribute('axis', (node.inputs[0]?.shape?.length ?? 0) - 2));
};

export const RESPELLINGS: ByOperator<readonly Respell[]> = {
  ...each(SOFTMAXES, [softmax]),
  AveragePool: [undilated],
  Cast: casts,
  CastLike: casts,
  DFT: [fourierAxis],
  GridSample: [gridSample],
  LpPool: [undilated],
  Pad: [newWords('mode', ['wrap'], 19)],
  QuantizeLinear: [idle('saturate')],
  Range: [idle('stash_type')],
  Resize: [newWords('coordinate_transformation_mode', ['half_pixel_symmetric'], 19)],
  RoiAlign: [roiAlign],
  ScatterElements: scatters,
  ScatterND: scatters,
  Sigmoid: [idle(ACCURATE_TAIL)],
  // The rules have given uneven parts their sizes.
  Split: [idle('num_outputs'), idle(EVEN_PARTS)],
};
