/** Lays a picture out with Graphviz, which is compiled to WebAssembly and loaded on first use. */
import type { Viz } from '@viz-js/viz';
import { LimitError, messageOf } from '../../ir/index.js';
import { toDot } from './dot.js';
import type { Arrow, Box, Picture } from './picture.js';

/** Layout takes more than linear time. */
const MAX_BOXES = 2000;
const MAX_ARROWS = 3000;
/** Graphviz lays out a hidden node for each row that an arrow passes, so these are limited too. */
const MAX_ROWS_PASSED = 3000;
/** A box names this many of the arrows that were left out. */
const MAX_NOTES = 12;

let graphviz: Promise<Viz> | undefined;

/** Where arrows pass too many rows, the longest give way to the value's name at both ends. */
function withoutLongArrows(picture: Picture): Picture {
  const rows = new Map<Box, number>();
  const rowOf = (box: Box): number => rows.get(box) ?? 0;
  const readers = new Map<Box, number>();
  for (const { from, to } of picture.arrows) {
    rows.set(to, Math.max(rowOf(to), rowOf(from) + 1));
    readers.set(from, (readers.get(from) ?? 0) + 1);
  }
  // A source with one reader is put right above it.
  const passed = ({ from, to }: Arrow): number =>
    rows.has(from) || readers.get(from)! > 1 ? Math.max(rowOf(to) - rowOf(from) - 1, 0) : 0;
  const note = ({ lines }: Box, line: string): unknown =>
    lines.length < MAX_NOTES && !lines.includes(line) && lines.push(line);
  const kept = new Set<Arrow>();
  let total = 0;
  for (const arrow of picture.arrows.toSorted((a, b) => passed(a) - passed(b))) {
    if ((total += passed(arrow)) <= MAX_ROWS_PASSED) kept.add(arrow);
    else {
      note(arrow.from, `gives ${arrow.name}`);
      note(arrow.to, `reads ${arrow.name}`);
    }
  }
  return { ...picture, arrows: picture.arrows.filter((arrow) => kept.has(arrow)) };
}

/** The SVG of a picture. Throws a `LimitError` for one that is too large to lay out. */
export async function toSvg(picture: Picture): Promise<string> {
  const remedy = 'Cut out a part of the model, or draw it as DOT.';
  if (picture.boxCount > MAX_BOXES || picture.arrows.length > MAX_ARROWS) {
    throw new LimitError(
      `the drawing has ${picture.boxCount} boxes and ${picture.arrows.length} arrows, and an SVG may have ` +
        `${MAX_BOXES} and ${MAX_ARROWS}. ${remedy}`,
    );
  }
  const viz = await (graphviz ??= import('@viz-js/viz').then((module) => module.instance()));
  try {
    // These bound the rounds of Graphviz's searches for a better layout.
    const graphAttributes = { nslimit: 2, mclimit: 0.5 };
    const svg = viz.renderString(toDot(withoutLongArrows(picture)), { format: 'svg', graphAttributes });
    return svg.slice(svg.indexOf('<svg'));
  } catch (cause) {
    // Its memory may be left in any state.
    graphviz = undefined;
    throw new LimitError(`Graphviz could not lay the drawing out (${messageOf(cause)}). ${remedy}`, {
      cause,
    });
  }
}
