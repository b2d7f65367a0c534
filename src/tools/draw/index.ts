import { irOf, type Model } from '../../api/model.js';
import { oneOf, readOptions } from '../../arguments/index.js';
import { withInferredTypes } from '../inspect.js';
import { toDot } from './dot.js';
import { toMermaid } from './mermaid.js';
import { pictureOf } from './picture.js';
import { toSvg } from './svg.js';

/** The options of `draw`. */
export interface DrawOptions {
  /** `'svg'` by default. */
  readonly format?: 'svg' | 'dot' | 'mermaid';
}

/**
 * Draws a model, with types and shapes on the arrows, subgraphs and functions in frames, and constants inside the
 * nodes that read them. An SVG holds at most 2,000 boxes; DOT and Mermaid have no limit.
 *
 * @example
 * element.innerHTML = await draw(model);
 */
export async function draw(model: Model, options?: DrawOptions): Promise<string> {
  const { format = 'svg' } = readOptions<DrawOptions>(['format'], options);
  const write = { svg: toSvg, dot: toDot, mermaid: toMermaid }[
    oneOf('format', format, ['svg', 'dot', 'mermaid'])
  ];
  return write(pictureOf(withInferredTypes(irOf(model))));
}
