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

/** Past this crowding, curves and a careful search take many seconds, and the drawing is a tangle all the same. */
const MAX_CROWDING = 40_000;
/** `nslimit` and `mclimit` bound the rounds of Graphviz's searches for a better layout. */
const CAREFUL = { nslimit: 2, mclimit: 0.5 };
const ROUGH = { nslimit: 0.1, mclimit: 0.05, splines: 'line' };

interface Span {
  readonly arrow: Arrow;
  readonly top: number;
  readonly bottom: number;
}

let graphviz: Promise<Viz> | undefined;

/** The first and last row of each arrow, as far as they can be told before the layout. */
function spansOf(arrows: readonly Arrow[]): Span[] {
  const rows = new Map<Box, number>();
  const firstReads = new Map<Box, number>();
  for (const { from, to } of arrows) rows.set(to, Math.max(rows.get(to) ?? 0, (rows.get(from) ?? 0) + 1));
  for (const { from, to } of arrows)
    firstReads.set(from, Math.min(firstReads.get(from) ?? Infinity, rows.get(to)!));
  // A box that reads nothing is put right above its first reader.
  return arrows.map((arrow) => ({
    arrow,
    top: rows.get(arrow.from) ?? firstReads.get(arrow.from)! - 1,
    bottom: rows.get(arrow.to)!,
  }));
}

/** Where arrows pass too many rows, the longest give way to the value's name at both ends. */
function withoutLongest(spans: readonly Span[]): Span[] {
  const passed = ({ top, bottom }: Span): number => Math.max(bottom - top - 1, 0);
  const note = ({ lines }: Box, line: string): unknown =>
    lines.length < MAX_NOTES && !lines.includes(line) && lines.push(line);
  const kept = new Set<Span>();
  let total = 0;
  for (const span of spans.toSorted((a, b) => passed(a) - passed(b))) {
    if ((total += passed(span)) <= MAX_ROWS_PASSED) kept.add(span);
    else {
      note(span.arrow.from, `gives ${span.arrow.name}`);
      note(span.arrow.to, `reads ${span.arrow.name}`);
    }
  }
  return spans.filter((span) => kept.has(span));
}

/** How many pairs of arrows run side by side, over all rows. */
function crowdingOf(spans: readonly Span[]): number {
  const widths: number[] = [];
  for (const { top, bottom } of spans)
    for (let row = top; row < bottom; row++) widths[row] = (widths[row] ?? 0) + 1;
  return widths.reduce((sum, width) => sum + (width * (width - 1)) / 2, 0);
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
  const spans = withoutLongest(spansOf(picture.arrows));
  const dot = toDot({ ...picture, arrows: spans.map(({ arrow }) => arrow) });
  const graphAttributes = crowdingOf(spans) > MAX_CROWDING ? ROUGH : CAREFUL;
  const viz = await (graphviz ??= import('@viz-js/viz').then((module) => module.instance()));
  try {
    const svg = viz.renderString(dot, { format: 'svg', graphAttributes });
    return svg.slice(svg.indexOf('<svg'));
  } catch (cause) {
    // Its memory may be left in any state.
    graphviz = undefined;
    throw new LimitError(`Graphviz could not lay the drawing out (${messageOf(cause)}). ${remedy}`, {
      cause,
    });
  }
}
