import { irOf, type Model } from '../../api/model.js';
import { describeValue, oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/index.js';
import { withInferredTypes } from '../inspect.js';
import { toDot } from './dot.js';
import { toMermaid } from './mermaid.js';
import { pictureOf } from './picture.js';
import { collapse, focus } from './reduce.js';
import { toSvg } from './svg.js';

/** The options of `draw`. */
export interface DrawOptions {
  /** `'svg'` by default. */
  readonly format?: 'svg' | 'dot' | 'mermaid';
  /** Scopes to draw as one box each, such as `'backbone'`; or a depth, where 1 means every outermost scope. */
  readonly collapse?: string | readonly string[] | number;
  /** The name of a value. Only its neighbours are drawn. */
  readonly focus?: string;
  /** How many arrows away from `focus` a box may be; 3 by default. */
  readonly radius?: number;
}

function readScopes(given: unknown): readonly string[] | number {
  if (typeof given === 'number') return wholeNumber('collapse', given, 1);
  const paths = [given].flat();
  if (paths.every((path) => typeof path === 'string')) return paths;
  throw new ArgumentError(
    `collapse must be a scope, a list of scopes or a depth, not ${describeValue(given)}.`,
  );
}

/**
 * Draws a model, with types and shapes on the arrows, subgraphs and functions in frames, and constants inside the
 * nodes that read them. An SVG holds at most 2,000 boxes; DOT and Mermaid have no limit.
 *
 * @example
 * element.innerHTML = await draw(model);
 */
export async function draw(model: Model, options?: DrawOptions): Promise<string> {
  const { format = 'svg', ...view } = readOptions<DrawOptions>(
    ['format', 'collapse', 'focus', 'radius'],
    options,
  );
  const write = { svg: toSvg, dot: toDot, mermaid: toMermaid }[
    oneOf('format', format, ['svg', 'dot', 'mermaid'])
  ];
  let picture = pictureOf(withInferredTypes(irOf(model)));
  if (view.collapse !== undefined) picture = collapse(picture, readScopes(view.collapse));
  if (view.focus !== undefined)
    picture = focus(picture, String(view.focus), wholeNumber('radius', view.radius ?? 3, 0));
  else if (view.radius !== undefined) throw new ArgumentError('radius needs the option focus.');
  return write(picture);
}
