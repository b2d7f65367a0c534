/** Makes a picture smaller: a scope as one box, or only the neighbours of one value. */
import { ArgumentError, formatName, scopesIn, type Node } from '../../ir/index.js';
import { caption, type Arrow, type Box, type Frame, type Picture } from './picture.js';

const boxesUnder = ({ boxes, frames }: Frame): Box[] => boxes.concat(frames.flatMap(boxesUnder));

/** The picture with each box replaced, or left out for undefined. A box stands where the first that it replaces did. */
function mapBoxes({ root, arrows }: Picture, replace: (box: Box) => Box | undefined): Picture {
  const placed = new Set<Box | undefined>([undefined]);
  function mapFrame(frame: Frame): Frame {
    const boxes = frame.boxes.map(replace).filter((box) => !placed.has(box) && placed.add(box)) as Box[];
    const frames = frame.frames.map(mapFrame).filter((inner) => inner.boxes.length + inner.frames.length > 0);
    return { ...frame, boxes, frames };
  }
  const kept = new Map<string, Arrow>();
  for (const arrow of arrows) {
    const [from, to] = [replace(arrow.from), replace(arrow.to)];
    if (!from || !to || from === to) continue;
    // Which input of an inner node a value is says nothing of the box around that node.
    const [label, key] =
      to.kind !== 'scope' ? [arrow.label, arrow.label] : [arrow.label.replace(/^.* /, ''), ''];
    kept.set(`${from.id} ${to.id} ${arrow.name} ${key}`, { ...arrow, from, to, label });
  }
  return { root: mapFrame(root), boxCount: placed.size - 1, arrows: [...kept.values()] };
}

/** The scopes that a node lies in, outermost first. A subgraph's nodes lie where the node that holds it does. */
function scopesOf(node: Node | undefined): string[] {
  const parts = scopesIn(node?.name ?? '');
  const own = parts.map((_, i) => parts.slice(0, i + 1).join('/'));
  return node?.graph.owner ? [...new Set([...scopesOf(node.graph.owner), ...own])] : own;
}

/** Draws each of these scopes as one box; or, given a number, every scope at that depth. */
export function collapse(picture: Picture, wanted: readonly string[] | number): Picture {
  const members = new Map<string, Box[]>();
  const known = new Set<string>();
  const paths = typeof wanted === 'number' ? [] : wanted.map((path) => path.replace(/^\/|\/$/g, ''));
  for (const box of boxesUnder(picture.root)) {
    const scopes = scopesOf(box.node);
    for (const scope of scopes) known.add(scope);
    const scope =
      typeof wanted === 'number' ? scopes[wanted - 1] : scopes.find((each) => paths.includes(each));
    if (scope === undefined) continue;
    if (!members.has(scope)) members.set(scope, []);
    members.get(scope)!.push(box);
  }
  const stray = paths.find((path) => !known.has(path));
  if (stray !== undefined) {
    const some = [...known]
      .filter((path) => !path.includes('/'))
      .slice(0, 8)
      .map(formatName);
    const hint = some.length > 0 ? `The first scopes are: ${some.join(', ')}.` : 'Its nodes are in none.';
    throw new ArgumentError(`the model has no scope ${formatName(stray)}. ${hint}`);
  }
  const merged = new Map<Box, Box>();
  for (const [scope, boxes] of members) {
    const count = boxes.filter(({ kind }) => kind === 'node' || kind === 'control').length;
    if (count < 2) continue;
    const values = boxes.flatMap((box) => box.values);
    const whole: Box = {
      id: boxes[0].id,
      kind: 'scope',
      title: caption(scope),
      lines: [`${count} nodes`],
      values,
    };
    for (const box of boxes) merged.set(box, whole);
  }
  return mapBoxes(picture, (box) => merged.get(box) ?? box);
}

/** Draws only the boxes within `radius` arrows of the one that makes a value. Those at the rim say what is cut off. */
export function focus(picture: Picture, name: string, radius: number): Picture {
  const centre = boxesUnder(picture.root).find(({ values }) => values.some((value) => value.name === name));
  if (!centre)
    throw new ArgumentError(`no input or node of the model gives a value called ${formatName(name)}.`);
  const neighbours = new Map<Box, Set<Box>>();
  const link = (a: Box, b: Box): unknown => neighbours.set(a, (neighbours.get(a) ?? new Set<Box>()).add(b));
  for (const { from, to } of picture.arrows) {
    link(from, to);
    link(to, from);
  }
  const distances = new Map([[centre, 0]]);
  for (const [box, distance] of distances) {
    if (distance === radius) break;
    for (const next of neighbours.get(box) ?? []) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  const shown = new Map(
    Array.from(distances.keys(), (box) => {
      const hidden = [...(neighbours.get(box) ?? [])].filter((next) => !distances.has(next)).length;
      return [box, hidden > 0 ? { ...box, lines: [...box.lines, `… ${hidden} more beyond`] } : box];
    }),
  );
  return mapBoxes(picture, (box) => shown.get(box));
}
